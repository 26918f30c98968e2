package display

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/nlptr-go/nlptr/display/internal/render"
	"github.com/nlptr-go/nlptr/nlptr"
)

// Animation is figures of one size, shown in turn as a GIF. Like a [Figure], it
// carries the error if it could not be made.
type Animation struct {
	// Frames are the figures. One whose DPI is zero is drawn at 144.
	Frames []*Figure
	// Delay is how long each frame shows. Zero means one second.
	Delay time.Duration

	err error
}

// Animate shows the [Subproblem] of each of the given trial steps in turn. With
// no trials it takes them all, or 40 spread over a longer run.
func Animate(run *nlptr.Result, trials ...int) *Animation {
	const usualFrames = 40
	trials, err := pictured(run, trials, usualFrames)
	animation := &Animation{err: err}
	for _, trial := range trials {
		animation.Frames = append(animation.Frames, Subproblem(run, trial))
	}
	return animation
}

// Err returns the reason why the animation cannot be drawn, or nil.
func (a *Animation) Err() error {
	if a != nil && a.err != nil {
		return a.err
	}
	if a == nil || len(a.Frames) == 0 {
		return errors.New("display: the animation has no frames")
	}
	for k, frame := range a.Frames {
		if err := frame.Err(); err != nil {
			return err
		}
		if first := a.Frames[0]; frame.Width != first.Width || frame.Height != first.Height || frame.DPI != first.DPI {
			return fmt.Errorf("display: Frames[%d] of the animation differs in size or DPI from Frames[0]", k)
		}
	}
	return nil
}

// String describes the animation in words.
func (a *Animation) String() string {
	if err := a.Err(); err != nil {
		return err.Error()
	}
	return fmt.Sprintf("An animation of %d frames. The first: %v", len(a.Frames), a.Frames[0])
}

// GIF returns the animation as a GIF file that loops.
func (a *Animation) GIF() ([]byte, error) {
	const usualDPI = 144
	if err := a.Err(); err != nil {
		return nil, err
	}
	images := make([]*image.Paletted, len(a.Frames))
	for k, frame := range a.Frames {
		var err error
		images[k], err = rasterize(frame, usualDPI, func(p render.Picture, dpi int) (*image.Paletted, error) { return p.Image(dpi), nil })
		if err != nil {
			return nil, err
		}
	}
	content, err := render.GIF(images, cmp.Or(a.Delay, time.Second))
	if err != nil {
		return nil, fmt.Errorf("display: drawing the animation: %w", err)
	}
	return content, nil
}

// Save writes the animation to a file, whose name must end in .gif.
func (a *Animation) Save(path string) error {
	return savePicture(path, map[string]func() ([]byte, error){".gif": a.GIF}, ".gif")
}
