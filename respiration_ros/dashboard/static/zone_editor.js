// Drawing a zone on the picture, with a mouse or a finger.

const SMALLEST = 0.03; // of the picture's side
const element = (id) => document.getElementById(id);

// `zones` gives those that exist. `apply` gets one, and resolves to whether the graph has taken it.
export function editZones(zones, apply) {
  const [frame, form, outline] = ["frame", "zone-form", "outline"].map(element);
  let corner = null;
  let region = null;

  function show(drawn) {
    region = drawn;
    const isLarge = region && Math.min(region[2], region[3]) >= SMALLEST;
    outline.hidden = !region;
    ["left", "top", "width", "height"].forEach((side, at) => (outline.style[side] = `${100 * (region?.[at] ?? 0)}%`));
    element("zone-apply").disabled = !isLarge;
    element("zone-hint").textContent = isLarge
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
