for (const box of document.querySelectorAll(".nlptr-scrubber:not([data-ready])")) {
  const data = box.querySelector('script[type="application/json"]');
  if (!data) continue; // a still, from which a viewer has stripped the scripts
  box.dataset.ready = "true";
  const frames = JSON.parse(data.textContent);
  const image = box.querySelector("img");
  frames[0].image = image.src;

  const label = document.createElement("output");
  const slider = document.createElement("input");
  Object.assign(slider, { type: "range", min: 0, max: frames.length - 1, value: 0, ariaLabel: "Trial step" });
  slider.style.cssText = "flex: 1; min-width: 6em";
  slider.dataset.lmSuppressShortcuts = "true"; // or JupyterLab would take the arrow keys
  label.style.minWidth = "13em";
  slider.oninput = () => {
    const frame = frames[slider.valueAsNumber];
    image.src = frame.image;
    image.alt = frame.description;
    label.textContent = slider.ariaValueText = frame.label;
  };
  const button = (text, name, step) => Object.assign(document.createElement("button"), {
    type: "button", textContent: text, ariaLabel: name,
    onclick: () => { slider.stepUp(step); slider.oninput(); },
  });

  const controls = box.querySelector(".nlptr-controls");
  controls.style.cssText = `display: flex; gap: 0.6em; align-items: center; max-width: ${image.getAttribute("width")}px`;
  controls.replaceChildren(button("\u2039", "Previous trial", -1), slider, button("\u203a", "Next trial", 1), label);
  slider.oninput();
}
