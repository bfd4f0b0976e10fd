// Lets the user draw a zone on the picture, with a mouse or a finger.

const MIN_SIDE = 0.03; // This is a share of the picture's width or height.
const element = (id) => document.getElementById(id);

// `zones()` returns the existing zones. `apply(zone)` resolves to whether the graph has accepted
// the new one. A region is [x, y, width, height] in shares of the picture.
export function editZones(zones, apply) {
  const [frame, form, outline] = ["frame", "zone-form", "outline"].map(element);
  let corner = null;
  let region = null;

  function show(drawn) {
    region = drawn;
    const isLargeEnough = region && Math.min(region[2], region[3]) >= MIN_SIDE;
    outline.hidden = !region;
    ["left", "top", "width", "height"].forEach((side, at) => (outline.style[side] = `${100 * (region?.[at] ?? 0)}%`));
    element("zone-apply").disabled = !isLargeEnough;
    element("zone-hint").textContent = isLargeEnough
      ? "Name the zone. One that has this name already is moved here."
      : "Drag across the picture, around the bed or the seat.";
  }

  function setOpen(isOpen) {
    form.hidden = !isOpen;
    element("controls").hidden = isOpen;
    frame.classList.toggle("drawing", isOpen);
    show(null);
    if (isOpen) frame.scrollIntoView({ block: "nearest" });
  }

  // Returns the pointer's position in whole per cent of the picture.
  function pointOf(event) {
    const box = frame.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height]
      .map((share) => Math.round(100 * Math.min(Math.max(share, 0), 1)));
  }

  frame.onpointerdown = (event) => {
    if (form.hidden || element("picture").hidden) return;
    frame.setPointerCapture(event.pointerId);
    corner = pointOf(event);
  };
  frame.onpointermove = (event) => {
    if (!corner) return;
    const [[x, y], [fromX, fromY]] = [pointOf(event), corner];
    const percents = [Math.min(x, fromX), Math.min(y, fromY), Math.abs(x - fromX), Math.abs(y - fromY)];
    show(percents.map((percent) => percent / 100));
  };
  frame.onpointerup = frame.onpointercancel = () => (corner = null);
  element("zone-name").oninput = ({ target }) => {
    const moved = zones().find((zone) => zone.name === target.value.trim());
    if (moved) element("zone-watch").checked = moved.watch;
  };
  element("draw").onclick = () => setOpen(true);
  element("zone-cancel").onclick = () => setOpen(false);
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (await apply({ name: element("zone-name").value, region, watch: element("zone-watch").checked })) {
      form.reset();
      setOpen(false);
    }
  };
}
