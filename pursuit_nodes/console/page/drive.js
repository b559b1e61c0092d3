// Keyboard, gamepad and touch, each read as a direction on the screen.
import { send } from "./link.js";

const REPEAT_MS = 50;
const DEAD_ZONE = 0.15;
const FULL_DRAG_PIXELS = 40;
const KEYS = {
  ArrowUp: [0, 1], KeyW: [0, 1], ArrowDown: [0, -1], KeyS: [0, -1],
  ArrowLeft: [-1, 0], KeyA: [-1, 0], ArrowRight: [1, 0], KeyD: [1, 0],
};
const held = new Set();
let drag = null;
let moving = false;

function direction() {
  if (document.hidden || !document.hasFocus()) return [0, 0];
  if (held.size) return [0, 1].map((axis) => [...held].reduce((sum, key) => sum + KEYS[key][axis], 0));
  if (drag) return drag.direction;
  const sticks = [...(navigator.getGamepads?.() ?? [])].filter(Boolean).map(({ axes }) => [axes[0], -axes[1]]);
  return sticks.find((stick) => Math.hypot(...stick) > DEAD_ZONE) ?? [0, 0];
}

export function enableDriving(surface, allowed) {
  function report() {
    const wish = allowed() ? direction() : [0, 0];
    if (moving || wish.some(Boolean)) send({ do: "drive", direction: wish });
    moving = wish.some(Boolean);
  }
  function release() {
    held.clear();
    drag = null;
    report();
  }
  addEventListener("keydown", (event) => {
    if (!(event.code in KEYS) || !allowed() || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    held.add(event.code);
  });
  addEventListener("keyup", (event) => held.delete(event.code));
  addEventListener("blur", release);
  document.addEventListener("visibilitychange", release);
  surface.onpointerdown = (event) => {
    surface.setPointerCapture(event.pointerId);
    drag = { x: event.clientX, y: event.clientY, direction: [0, 0] };
  };
  surface.onpointermove = (event) => {
    if (drag) drag.direction = [event.clientX - drag.x, drag.y - event.clientY].map((d) => d / FULL_DRAG_PIXELS);
  };
  surface.onpointerup = surface.onpointercancel = release;
  setInterval(report, REPEAT_MS);
  return release;
}
