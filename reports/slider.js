"use strict";
(() => {
  const data = JSON.parse(document.getElementById("data").textContent);
  const slider = document.getElementById("lambda");
  const [width, height, left, right, top, bottom] = [720, 340, 76, 16, 14, 62];
  const columns = data.x.length;
  const first = data.x[0] - data.joined / 2, last = data.x[columns - 1] + data.joined / 2;
  const toX = x => left + (x - first) / (last - first) * (width - left - right);
  const toY = share => height - bottom - share * (height - bottom - top);
  const short = x => x === null ? "unbounded" : String(Number(x.toPrecision(4)));

  const panels = data.names.map(text => {
    const [figure, caption, name, rate, canvas] =
      ["figure", "figcaption", "span", "span", "canvas"].map(tag => document.createElement(tag));
    name.className = "name";
    name.textContent = text;
    Object.assign(canvas, { width, height });
    caption.append(name, rate);
    figure.append(caption, canvas);
    document.getElementById("lines").append(figure);
    return { rate, pen: canvas.getContext("2d") };
  });

  function ticks(from, to) {
    const unit = 10 ** Math.floor(Math.log10((to - from) / 5));
    const step = [1, 2, 5, 10].map(f => f * unit).find(s => (to - from) / s <= 6);
    const marks = [];
    for (let n = Math.ceil(from / step); n * step <= to; n++) marks.push(n * step);
    return marks;
  }

  function axes(pen) {
    pen.clearRect(0, 0, width, height);
    pen.font = "20px sans-serif";
    pen.textBaseline = "middle";
    const rule = (x, y, w, h, text, align, textX, textY) => {
      pen.fillStyle = "#e4e4e4";
      pen.fillRect(x, y, w, h);
      pen.fillStyle = "#333";
      pen.textAlign = align;
      pen.fillText(text, textX, textY);
    };
    for (const value of ticks(data.low, data.high)) {
      const y = toY((value - data.low) / (data.high - data.low));
      rule(left, y, width - left - right, 1, short(value), "right", left - 6, y);
    }
    for (const value of ticks(first, last)) {
      rule(toX(value), top, 1, height - top - bottom, short(value), "center", toX(value), height - bottom + 16);
    }
    pen.fillText(data.xLabel, (left + width) / 2, height - 16);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(data.yLabel, -(height - bottom + top) / 2, 12);
    pen.restore();
  }

  function spectrum(pen, bytes, user, colour) {
    const half = Math.max(0.5, (toX(data.joined) - toX(0)) / 2);
    pen.beginPath();
    for (let n = 0, down = false; n < columns; n++) {
      const code = bytes.charCodeAt(user * columns + n);
      if (code > 0) {
        const x = toX(data.x[n]), y = toY((code - 1) / 254);
        pen[down && data.x[n] - data.x[n - 1] <= data.joined ? "lineTo" : "moveTo"](x - half, y);
        pen.lineTo(x + half, y);
      }
      down = code > 0;
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth: 3, lineJoin: "round" });
    pen.stroke();
  }

  const nominal = atob(data.frames[data.start].power);
  function redraw() {
    const frame = data.frames[slider.value], bytes = atob(frame.power);
    document.getElementById("position").textContent = frame.label;
    panels.forEach(({ rate, pen }, user) => {
      const value = frame.rates[user];
      const below = value !== null && data.targets !== null && value < data.targets[user];
      rate.className = below ? "rate short" : "rate";
      rate.textContent = `${short(value)} ${data.rateUnit}; ${short(frame.frozen[user])} with frozen powers` +
        (below ? "; below target" : "");
      axes(pen);
      spectrum(pen, nominal, user, "#bbb");
      spectrum(pen, bytes, user, "#0072b2");
    });
  }
  slider.addEventListener("input", redraw);
  redraw();
})();
