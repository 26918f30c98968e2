/* A .nl file's functions, evaluated by the AMPL Solver Library (ASL). A process
 * holds one model. A maximization is presented as minimizing the negative.
 * Every function returns 1 on success and 0 where the model is undefined. */
#ifndef MODEL_H
#define MODEL_H

typedef struct {
    int variables, constraints, jacobian_entries, hessian_entries;
    double sense; /* -1 for a maximization, else 1 */
    double *start, *lower, *upper, *constraint_lower, *constraint_upper;
} Model;

/* Reads the file, or exits with ASL's message. */
Model *model_read(const char *path);
/* Sets hessian_entries. It is separate because it counts toward a solver's time. */
void model_prepare_hessian(void);

int model_objective(double *x, double *value);
int model_gradient(double *x, double *gradient);
int model_constraints(double *x, double *values);
int model_jacobian(double *x, double *values);
/* The lower triangle of the Hessian of weight*objective + multipliers'constraints.
 * x may be NULL if both were last evaluated at the point wanted. */
int model_hessian(double *x, double weight, double *multipliers, double *values);
void model_jacobian_pattern(int *rows, int *cols);
void model_hessian_pattern(int *rows, int *cols);

#endif
