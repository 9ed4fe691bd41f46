"use strict";
(() => {
  const byId = id => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const slider = byId("lambda");
  const palette = ["#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#000000"];
  const grey = "#d4d4d4";
  const pad = { left: 58, right: 12, top: 8, bottom: 42 };
  const columns = data.x.length;
  const positions = data.frames.map(frame => frame.position);
  const short = x => x === null ? "unbounded" : String(Number(x.toPrecision(4)));

  // The picked lines, each with a colour that it keeps until it is dropped.
  const picked = new Map();
  let column = Math.floor(columns / 2);

  // A small binder's lines have the same colours as in the plots.
  function pick(line) {
    const used = new Set(picked.values());
    const free = data.names.length <= palette.length ? palette[line] : palette.find(colour => !used.has(colour));
    picked.set(line, free ?? `hsl(${line * 137.5 % 360} 65% 40%)`);
  }

  function element(tag, className, text = "") {
    return Object.assign(document.createElement(tag), { className, textContent: text });
  }

  const boxes = data.order.map(line => {
    const [label, box, swatch] = [element("label", ""), element("input", ""), element("span", "swatch")];
    box.type = "checkbox";
    box.addEventListener("change", () => {
      if (box.checked) pick(line); else picked.delete(line);
      redraw();
    });
    label.append(box, " ", swatch, element("span", "name", data.names[line]));
    byId("picker").append(label);
    return { line, box, swatch };
  });

  function pickOnly(lines) {
    picked.clear();
    lines.forEach(pick);
    redraw();
  }

  function ticks([from, to], most) {
    const unit = 10 ** Math.floor(Math.log10((to - from) / most));
    const step = [1, 2, 5, 10].map(f => f * unit).find(s => (to - from) / s <= most);
    const first = Math.ceil(from / step);
    return Array.from({ length: most + 1 }, (_, n) => (first + n) * step).filter(value => value <= to);
  }

  // span returns the least and greatest of some numbers, moved apart if they are equal.
  function span(values) {
    const known = values.filter(x => x !== null);
    const low = known.reduce((a, b) => Math.min(a, b), known[0] ?? 0), high = known.reduce((a, b) => Math.max(a, b), low);
    return high > low ? [low, high] : [low - 1, high + 1];
  }

  // axes clears a chart and draws its grid. It returns what draws inside it.
  function axes(id, xs, ys, xLabel, yLabel) {
    const canvas = byId(id).querySelector("canvas"), pen = canvas.getContext("2d");
    const width = canvas.clientWidth, height = canvas.clientHeight;
    const right = width - pad.right, bottom = height - pad.bottom;
    const toX = x => pad.left + (x - xs[0]) / (xs[1] - xs[0]) * (right - pad.left);
    const toY = y => bottom - (y - ys[0]) / (ys[1] - ys[0]) * (bottom - pad.top);
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "12px sans-serif", textBaseline: "middle", textAlign: "right", fillStyle: "#333", lineJoin: "round" });

    // A point of null breaks the curve.
    const curve = (points, strokeStyle, lineWidth, dash = []) => {
      pen.beginPath();
      points.forEach((p, n) => p && pen[points[n - 1] ? "lineTo" : "moveTo"](toX(p[0]), toY(p[1])));
      Object.assign(pen, { strokeStyle, lineWidth }).setLineDash(dash);
      pen.stroke();
    };
    const level = (y, ...style) => curve([[xs[0], y], [xs[1], y]], ...style);
    const upright = (x, ...style) => curve([[x, ys[0]], [x, ys[1]]], ...style);
    for (const y of ticks(ys, 6)) {
      level(y, "#eee", 1);
      pen.fillText(short(y), pad.left - 6, toY(y));
    }
    pen.textAlign = "center";
    for (const x of ticks(xs, width < 400 ? 5 : 8)) {
      upright(x, "#eee", 1);
      pen.fillText(short(x), toX(x), bottom + 12);
    }
    pen.fillText(xLabel, (pad.left + right) / 2, height - 10, right - pad.left);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(yLabel, -(bottom + pad.top) / 2, 8);
    pen.restore();
    pen.beginPath();
    pen.rect(pad.left - 1, pad.top - 2, right - pad.left + 2, bottom - pad.top + 4);
    pen.clip();
    return { curve, level, upright };
  }

  // readout lists a value for each picked line under a chart. Describe returns its text, and whether it is a shortfall.
  function readout(id, describe) {
    byId(id).querySelector(".readout").replaceChildren(...data.order.filter(line => picked.has(line)).map(line => {
      const [text, falling] = describe(line), item = element("li", ""), swatch = element("span", "swatch");
      swatch.style.background = picked.get(line);
      item.append(swatch, element("span", "name", data.names[line]), ": ", element("span", falling ? "value short" : "value", text));
      return item;
    }));
  }

  const pathSpan = span(positions);

  // pathChart draws one field of the frames. Its axis fits the picked lines and the marks; the other lines are grey.
  function pathChart(id, field, yLabel, marks) {
    const points = line => data.frames.map(frame => frame[field][line] === null ? null : [frame.position, frame[field][line]]);
    const shown = picked.size > 0 ? [...picked.keys()] : data.order;
    const [low, high] = span([...marks, ...shown.flatMap(line => data.frames.map(frame => frame[field][line]))]);
    const chart = axes(id, pathSpan, [low, high + (high - low) / 20], data.pathLabel, yLabel);
    data.order.filter(line => !picked.has(line)).forEach(line => chart.curve(points(line), grey, 1));
    picked.forEach((colour, line) => chart.curve(points(line), colour, 2));
    chart.upright(positions[slider.value], "#555", 1);
    return chart;
  }

  function drawRates(frame) {
    const chart = pathChart("rates", "rates", data.rateLabel, [0, ...[...picked.keys()].map(line => data.targets[line])]);
    picked.forEach((colour, line) => data.targets[line] && chart.level(data.targets[line], colour, 1, [5, 4]));
    readout("rates", line => {
      const sameRate = 1e-6, rate = frame.rates[line], below = rate !== null && rate < data.targets[line] * (1 - sameRate);
      return [`${short(rate)} ${data.rateUnit}${below ? ", below target" : ""} (${short(frame.frozen[line])} if none adapts)`, below];
    });
  }

  function drawMargins(frame) {
    pathChart("margins", "margins", "SNR margin (dB)", [0]).level(0, "#555", 1, [5, 4]);
    readout("margins", line => {
      const db = frame.margins[line];
      return db === null ? ["no finite margin", false] : [`${db.toFixed(2)} dB${db < 0 ? ", errors" : ""}`, db < 0];
    });
  }

  const toneSpan = [data.x[0] - data.joined / 2, data.x[columns - 1] + data.joined / 2];
  const codeOf = (bytes, line, n) => bytes.charCodeAt(line * columns + n);
  const powerOf = code => data.low + (code - 1) / 254 * (data.high - data.low);
  const nominal = atob(data.frames[data.start].power);

  function spectrum(bytes, line) {
    return data.x.flatMap((x, n) => {
      const code = codeOf(bytes, line, n), gap = n > 0 && x - data.x[n - 1] > data.joined ? [null] : [];
      return code === 0 ? [null] : [...gap, [x - data.joined / 2, powerOf(code)], [x + data.joined / 2, powerOf(code)]];
    });
  }

  function drawSpectra(frame) {
    const bytes = atob(frame.power), chart = axes("spectra", toneSpan, [data.low, data.high], data.xLabel, data.powerLabel);
    picked.forEach((_, line) => chart.curve(spectrum(nominal, line), grey, 1));
    picked.forEach((colour, line) => chart.curve(spectrum(bytes, line), colour, 1.5));
    chart.upright(data.x[column], "#555", 1);
    readout("spectra", line => {
      const code = codeOf(bytes, line, column), where = data.physical ? `at ${data.x[column].toFixed(3)} MHz` : `on tone ${data.x[column]}`;
      if (code === 0) return [`no power ${where}`];
      if (!data.physical) return [`about ${Number(powerOf(code).toPrecision(2))} ${where}`];
      return [`${code === 1 ? "at most" : "about"} ${powerOf(code).toFixed(1)} dBm/Hz ${where}`];
    });
  }

  function redraw() {
    const frame = data.frames[slider.value];
    byId("position").textContent = frame.label;
    for (const { line, box, swatch } of boxes) {
      box.checked = picked.has(line);
      swatch.style.background = picked.get(line) ?? grey;
    }
    drawRates(frame);
    drawMargins(frame);
    drawSpectra(frame);
  }

  // follow tells choose the index of the place nearest to the mouse or finger.
  function follow(id, [from, to], places, choose) {
    const canvas = byId(id).querySelector("canvas");
    const point = event => {
      const box = canvas.getBoundingClientRect();
      const x = from + (event.clientX - box.left - pad.left) / (box.width - pad.left - pad.right) * (to - from);
      choose(places.reduce((best, place, n) => Math.abs(place - x) < Math.abs(places[best] - x) ? n : best, 0));
      redraw();
    };
    canvas.addEventListener("pointerdown", point);
    canvas.addEventListener("pointermove", point);
  }

  follow("rates", pathSpan, positions, n => { slider.value = n; });
  follow("margins", pathSpan, positions, n => { slider.value = n; });
  follow("spectra", toneSpan, data.x, n => { column = n; });
  byId("pick-first").addEventListener("click", () => pickOnly(data.picked));
  byId("pick-all").addEventListener("click", () => pickOnly(data.order));
  byId("pick-none").addEventListener("click", () => pickOnly([]));
  byId("choice").hidden = data.names.length === 1;
  slider.addEventListener("input", redraw);
  addEventListener("resize", redraw);
  pickOnly(data.picked);
})();
