// Draws the arena from above, y up.
const TRAIL_POINTS = 600;
const TAU = 2 * Math.PI;
let trails = [];
let trailGame;

function bounds(setup, seen) {
  if (setup.arena) return { x: 0, y: 0, ...setup.arena };
  const [xs, ys] = [0, 1].map((axis) => seen.map((robot) => robot.position[axis]));
  const middle = (values) => (Math.max(...values) + Math.min(...values)) / 2;
  const span = (values) => 1.1 * (Math.max(...values) - Math.min(...values)) + 4 * setup.capture_radius;
  return { x: middle(xs), y: middle(ys), width: span(xs), height: span(ys) };
}

function extendTrails(snapshot) {
  if (snapshot.game !== trailGame) [trails, trailGame] = [snapshot.robots.map(() => []), snapshot.game];
  if (snapshot.phase !== "running") return;
  snapshot.robots.forEach((robot, index) => {
    if (robot.position && trails[index].push(robot.position) > TRAIL_POINTS) trails[index].shift();
  });
}

export function drawArena(canvas, setup, snapshot) {
  extendTrails(snapshot);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const seen = snapshot.robots.filter((robot) => robot.position);
  if (!width || !(seen.length || setup.arena)) return;
  const box = bounds(setup, seen);
  const scale = Math.min((width - 8) / box.width, (height - 8) / box.height);
  const at = ([x, y]) => [width / 2 + (x - box.x) * scale, height / 2 - (y - box.y) * scale];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "600 13px system-ui";

  function paint(colour, alpha, lineWidth, trace) {
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour, globalAlpha: alpha, lineWidth });
    pen.beginPath();
    trace();
    lineWidth ? pen.stroke() : pen.fill();
  }
  const line = (points) => () => points.forEach((point) => pen.lineTo(...point));
  const disc = (centre, radius) => () => pen.arc(...centre, radius, 0, TAU);
  const along = ([u, v], angle, length) => [u + length * Math.cos(angle), v - length * Math.sin(angle)];

  if (setup.arena) {
    const walls = () => pen.rect(...at([-box.width / 2, box.height / 2]), box.width * scale, box.height * scale);
    paint("#f7f9fb", 1, 0, walls);
    paint("#1c2430", 1, 3, walls);
  }
  const evader = snapshot.robots.at(-1);
  if (evader.position) {
    const centre = at(evader.position);
    const reach = 0.16 * Math.min(width, height);
    snapshot.robots.slice(0, -1).forEach((robot, index) => {
      if (!robot.position) return;
      const bearing = Math.atan2(robot.position[1] - evader.position[1], robot.position[0] - evader.position[0]);
      const half = setup.occupied[index] / 2;
      paint(setup.colours[index], 0.22, 0, () => {
        pen.moveTo(...centre);
        pen.arc(...centre, reach, -bearing - half, -bearing + half);
      });
    });
    for (const [start, angle] of snapshot.gaps) {
      paint("#cf2218", 1, 5, () => pen.arc(...centre, reach, -start - angle, -start));
    }
  }
  const size = Math.max(setup.robot_radius * scale, 6);
  snapshot.robots.forEach((robot, index) => {
    if (!robot.position) return;
    const [centre, colour] = [at(robot.position), setup.colours[index]];
    paint(colour, 0.7, 2, line(trails[index].map(at)));
    if (robot !== evader) paint(colour, 0.8, 1, disc(centre, setup.capture_radius * scale));
    const [forward, left] = robot.command;
    const speed = Math.hypot(forward, left) / setup.evader_speed;
    const tip = along(centre, robot.yaw + Math.atan2(left, forward), size + 40 * Math.min(speed, 2));
    if (speed) paint("#1c2430", 1, 2, line([centre, tip]));
    paint(colour, robot.fresh ? 1 : 0.3, 0, disc(centre, size));
    paint("#fff", 1, 2, line([centre, along(centre, robot.yaw, size)]));
    pen.fillStyle = colour;
    pen.fillText(setup.names[index], centre[0] + size, centre[1] - size - 2);
  });
}
