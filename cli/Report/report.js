"use strict";
// Draws the charts of Chart.cs. A case's text reaches the page only through textContent, and Plotly only through plain().
(() => {
  const data = JSON.parse(document.getElementById("data").textContent);
  const blue = "#1f6fb2";
  const palette = [blue, "#e08214", "#2a9d6f", "#9467bd", "#c8372d", "#17a8b8", "#8c6d31", "#d667ad", "#66727f", "#a3b21f"];
  const water = ["#3d8fd1", "#86bde8", "#1c5a8c", "#5fc2d0"];
  const shades = {
    hydro: water, energy_reservoir: [...water].reverse(), thermal: ["#e08214", "#f3b765", "#a85a0a", "#8c6d31"], renewable: ["#4daf6e", "#a6d96a"],
    battery: ["#9467bd", "#c5a8e0"], pump: ["#17a8b8"], contract: ["#a3b21f", "#6f7a10"], market: ["#d667ad", "#a3b21f"], deficit: ["#c8372d"], link: ["#aab4be"], load: ["#1d2733"],
  };

  const plain = text => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const clipped = (text, most) => plain(text.length > most ? text.slice(0, most - 1) + "…" : text);
  const hour = 3600e3;
  const moment = hours => data.start ? new Date(Date.parse(data.start) + Math.round(hours * 3600) * 1000).toISOString().slice(0, 19) : hours;

  function element(parent, tag, text = "") {
    const child = parent.appendChild(document.createElement(tag));
    child.textContent = text;
    return child;
  }

  // A name keeps its colour within a view, so that a battery's two sides match.
  function colours() {
    const byName = new Map(), used = new Map();
    return (name, styles) => {
      const range = shades[styles.find(style => Object.hasOwn(shades, style))] ?? palette, count = used.get(range) ?? 0;
      if (byName.has(name)) return [byName.get(name), false];
      used.set(range, count + 1);
      byName.set(name, range[count % range.length]);
      return [byName.get(name), true];
    };
  }

  function traceOf(chart, view, trace, colourOf) {
    const styles = trace.style.split(" "), is = style => styles.includes(style), name = clipped(trace.name, 40);
    const x = (trace.x ?? view.x ?? []).map(value => chart.xTitle === null ? moment(value) : value), text = trace.labels?.map(plain);
    if (is("bars")) {
      const values = view.traces.length === 1 ? trace.y.map(value => value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 4 })) : [];
      return { name, type: "bar", orientation: "h", x: trace.y, y: trace.y.map((_, k) => k), text: values, marker: { color: is("pale") ? "#b5d3ec" : blue }, hoverinfo: "x" };
    }
    if (is("nodes")) {
      const marker = { symbol: is("reservoir") ? "triangle-left" : "circle", size: is("reservoir") ? 17 : 9, color: is("reservoir") ? blue : "#fff", line: { color: blue, width: 2 } };
      return { name, x, y: trace.y, marker, mode: "markers+text", text: trace.labels.map(label => clipped(label, 16)), textposition: "top center", textfont: { size: 10 }, hovertext: text, hoverinfo: "text" };
    }

    const y = is("step") ? [...trace.y, trace.y.at(-1)] : trace.y, shape = is("step") ? "hv" : "linear";
    if (is("edge")) return { name, x, y, mode: "lines", line: { shape, width: 0, color: blue }, showlegend: false };
    if (is("band")) return { name, x, y, mode: "lines", line: { shape, width: 0, color: blue }, fill: "tonexty", fillcolor: name.startsWith("25") ? "#1f6fb240" : "#1f6fb226" };
    if (is("guide")) return { name, x, y, mode: "lines", line: { color: "#8794a1", width: 1, dash: "dash" }, hoverinfo: "skip" };
    if (is("river")) return { name, x, y, mode: "lines", line: { color: "#86bde8", width: 2 }, hoverinfo: "skip" };

    const [color, showlegend] = colourOf(trace.name, styles);
    if (is("spans")) {
      const lengths = trace.ends.map((end, k) => (end - trace.x[k]) * (data.start ? hour : 1));
      return { name, type: "bar", orientation: "h", base: x, x: lengths, y, width: 0.8, marker: { color, opacity: trace.shades.map(shade => 0.2 + 0.8 * shade) }, hovertext: text, hoverinfo: "text" };
    }
    if (is("dots")) return { name, x, y, text, mode: "markers", marker: { color, size: 5, opacity: 0.55 } };
    if (is("above") || is("below"))
      return { name, x, y, showlegend, legendgroup: name, mode: "lines", line: { shape, width: 0, color }, stackgroup: is("above") ? "above" : "below", fillcolor: color };
    return { name, x, y, mode: y.length === 1 ? "markers" : "lines", line: { shape, color, width: 2 } };
  }

  function draw(chart, view, plot) {
    const colourOf = colours(), isMap = chart.id === "cascades", isTime = chart.xTitle === null;
    const axis = text => ({ title: { text: plain(text), standoff: 8 }, automargin: true, ticks: "outside", ticklen: 4, tickcolor: "#c5ced6", gridcolor: "#e8ecf0", zerolinecolor: "#c5ced6", exponentformat: "SI" });
    const layout = {
      height: 320, margin: { l: 10, r: 28, t: 30, b: 10 }, font: { family: "system-ui, sans-serif", size: 12, color: "#1d2733" }, barmode: "overlay", modebar: { orientation: "v" },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" }, showlegend: view.traces.length > 1, hovermode: isTime && !chart.rows ? "x unified" : "closest",
      xaxis: { ...axis(chart.xTitle ?? data.timeTitle), type: isTime && data.start ? "date" : "linear" },
      yaxis: { ...axis(view.yTitle), rangemode: chart.id === "convergence" ? "normal" : "tozero" },
    };
    if (chart.rows) {
      const rows = chart.rows.length;
      layout.height = Math.max(320, 90 + 13 * rows);
      layout.yaxis = { automargin: true, showgrid: false, zeroline: false, range: [rows - 0.4 + Math.max(0, 4 - rows) / 2, -0.6 - Math.max(0, 4 - rows) / 2], tickvals: chart.rows.map((_, k) => k), ticktext: chart.rows.map(row => clipped(row, 28) + " "), tickfont: { size: rows > 15 ? 10 : 12 } };
    }
    if (chart.id === "costs") {
      // A short bar's figure stands outside it, and needs room on the side of revenue too.
      const costs = view.traces[0].y, least = Math.min(0, ...costs), span = Math.max(0, ...costs) - least;
      layout.xaxis.autorangeoptions = { include: [least < 0 ? least - 0.12 * span : 0, 0.12 * span] };
    }
    if (isMap) {
      const most = side => view.traces.reduce((top, trace) => trace[side].reduce((a, b) => Math.max(a, b ?? 0), top), 0);
      plot.style.minWidth = `${76 * (most("x") + 1)}px`;
      layout.height = 100 + 36 * most("y");
      layout.xaxis = { visible: false, range: [-0.6, Math.max(most("x"), 5) + 0.6] };
      layout.yaxis = { visible: false, range: [most("y") + 0.6, -0.9] };
    }
    return Plotly.react(plot, view.traces.map(trace => traceOf(chart, view, trace, colourOf)), layout, { responsive: true, displaylogo: false, modeBarButtonsToRemove: ["select2d", "lasso2d"] });
  }

  document.title = data.title;
  element(document.body, "h1", data.title);
  const facts = element(document.body, "dl");
  for (const [name, value] of Object.entries(data.facts)) {
    const fact = element(facts, "div");
    element(fact, "dt", name);
    element(fact, "dd", value);
  }
  for (const sort of ["faults", "notes"].filter(sort => data[sort].length > 0)) {
    const list = element(document.body, "ul");
    list.className = sort;
    data[sort].forEach(text => element(list, "li", text));
  }

  // All the figures are laid out before any is drawn, so that each knows its width.
  const main = element(document.body, "main");
  const drawings = data.charts.map(chart => {
    const figure = element(main, "figure"), header = element(figure, "header"), plot = element(figure, "div");
    figure.id = chart.id;
    plot.style.minHeight = chart.id === "cascades" ? "" : "320px";
    element(header, "h2", chart.title);
    element(figure, "figcaption", chart.caption);
    if (chart.views.length > 1) {
      const menu = element(header, "select");
      menu.ariaLabel = chart.title;
      chart.views.forEach(view => element(menu, "option", view.name));
      menu.onchange = () => draw(chart, chart.views[menu.selectedIndex], plot);
    } else if (chart.views[0].name) {
      element(header, "span", chart.views[0].name);
    }
    return () => draw(chart, chart.views[0], plot);
  });
  Promise.all(drawings.map(drawing => drawing())).then(() => document.body.dataset.drawn = drawings.length);
})();
