#include "model.h"

#include "asl.h"

static ASL *asl; /* ASL's macros use this name */
static Model model;
static double *weights, *scratch;

static double *zeros(int count) { return M1zapalloc((count + 1) * sizeof(double)); }

Model *model_read(const char *path) {
    asl = ASL_alloc(ASL_read_pfgh);
    FILE *file = jac0dim(path, (ftnlen)strlen(path));
    model.variables = n_var;
    model.constraints = n_con;
    model.jacobian_entries = nzc;
    X0 = model.start = zeros(n_var);
    LUv = model.lower = zeros(n_var);
    Uvx = model.upper = zeros(n_var);
    LUrhs = model.constraint_lower = zeros(n_con);
    Urhsx = model.constraint_upper = zeros(n_con);
    weights = zeros(n_obj);
    scratch = zeros(n_con);
    pfgh_read(file, ASL_findgroups);
    model.sense = n_obj > 0 && objtype[0] ? -1 : 1;
    return &model;
}

void model_prepare_hessian(void) { model.hessian_entries = sphsetup(-1, n_obj > 0, n_con > 0, 1); }

int model_objective(double *x, double *value) {
    fint error = 0;
    *value = n_obj > 0 ? model.sense * objval(0, x, &error) : 0;
    return !error;
}

int model_gradient(double *x, double *gradient) {
    fint error = 0;
    memset(gradient, 0, n_var * sizeof(double));
    if (n_obj > 0) objgrd(0, x, gradient, &error);
    if (model.sense < 0)
        for (int i = 0; i < n_var; i++) gradient[i] = -gradient[i];
    return !error;
}

int model_constraints(double *x, double *values) {
    fint error = 0;
    if (n_con > 0) conval(x, values, &error);
    return !error;
}

int model_jacobian(double *x, double *values) {
    fint error = 0;
    if (n_con > 0) jacval(x, values, &error);
    return !error;
}

int model_hessian(double *x, double weight, double *multipliers, double *values) {
    /* ASL differentiates at the last point that it evaluated. NULL says that is x. */
    double unused;
    if (x && !(model_objective(x, &unused) && model_constraints(x, scratch))) return 0;
    weights[0] = model.sense * weight;
    sphes(values, -1, n_obj > 0 ? weights : NULL, n_con > 0 ? multipliers : NULL);
    return 1;
}

void model_jacobian_pattern(int *rows, int *cols) {
    for (int i = 0; i < n_con; i++)
        for (cgrad *entry = Cgrad[i]; entry; entry = entry->next) {
            rows[entry->goff] = i;
            cols[entry->goff] = entry->varno;
        }
}

void model_hessian_pattern(int *rows, int *cols) {
    for (int j = 0; j < n_var; j++)
        for (fint k = sputinfo->hcolstarts[j]; k < sputinfo->hcolstarts[j + 1]; k++) {
            rows[k] = j;
            cols[k] = sputinfo->hrownos[k];
        }
}
