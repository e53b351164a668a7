"use strict";
// Draws the charts that ChartJson.cs writes.
// A case's text reaches the page only through textContent, and Plotly only through escaped(), so it can never run or become markup.
(() => {
  const data = JSON.parse(document.getElementById("data").textContent);

  const chartHeight = 320;
  const millisecondsPerHour = 3600e3;

  const blue = "#1f6fb2";
  const ink = "#1d2733";
  const axisGrey = "#c5ced6";
  const palette = [blue, "#e08214", "#2a9d6f", "#9467bd", "#c8372d", "#17a8b8", "#8c6d31", "#d667ad", "#66727f", "#a3b21f"];
  const water = ["#3d8fd1", "#86bde8", "#1c5a8c", "#5fc2d0"];

  // A kind that is not here takes the general palette.
  const paletteByKind = {
    hydro: water,
    energy_reservoir: [...water].reverse(),
    thermal: ["#e08214", "#f3b765", "#a85a0a", "#8c6d31"],
    renewable: ["#4daf6e", "#a6d96a"],
    battery: ["#9467bd", "#c5a8e0"],
    pump: ["#17a8b8"],
    contract: ["#a3b21f", "#6f7a10"],
    market: ["#d667ad", "#a3b21f"],
    deficit: ["#c8372d"],
    link: ["#aab4be"],
    load: [ink],
  };

  // Text and time

  const escaped = text => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const clipped = (text, maxLength) => escaped(text.length > maxLength ? text.slice(0, maxLength - 1) + "…" : text);
  const compact = value => value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 4 });
  const isOverTime = chart => chart.xTitle === null;

  // A position on the axis of time: a local time, to the second, if the horizon has a start.
  function timeAt(hours) {
    if (!data.start) return hours;
    const date = new Date(Date.parse(data.start) + Math.round(hours * 3600) * 1000);
    return date.toISOString().slice(0, "YYYY-MM-DDThh:mm:ss".length);
  }

  // Traces

  // A name keeps its colour within a view, and has one entry in the legend, so that a battery's two sides match.
  function colourPicker() {
    const colourByName = new Map();
    const usedByPalette = new Map();
    return (name, styles) => {
      if (colourByName.has(name)) return { color: colourByName.get(name), isNew: false };
      const kind = styles.find(style => Object.hasOwn(paletteByKind, style));
      const colours = paletteByKind[kind] ?? palette;
      const used = usedByPalette.get(colours) ?? 0;
      const color = colours[used % colours.length];
      usedByPalette.set(colours, used + 1);
      colourByName.set(name, color);
      return { color, isNew: true };
    };
  }

  function bars(trace, isPale, hasFigures) {
    return {
      type: "bar",
      orientation: "h",
      x: trace.y,
      y: trace.y.map((_, row) => row),
      text: hasFigures ? trace.y.map(compact) : [],
      marker: { color: isPale ? "#b5d3ec" : blue },
      hoverinfo: "x",
    };
  }

  function nodes(trace, isReservoir) {
    const shape = isReservoir ? { symbol: "triangle-left", size: 17, color: blue } : { symbol: "circle", size: 9, color: "#fff" };
    return {
      mode: "markers+text",
      marker: { ...shape, line: { color: blue, width: 2 } },
      text: trace.labels.map(label => clipped(label, 16)),
      textposition: "top center",
      textfont: { size: 10 },
      hovertext: trace.labels.map(escaped),
      hoverinfo: "text",
    };
  }

  // Horizontal bars that begin at `starts`. On an axis of dates, Plotly measures their lengths in milliseconds.
  function spans(trace, starts, color) {
    const unit = data.start ? millisecondsPerHour : 1;
    return {
      type: "bar",
      orientation: "h",
      base: starts,
      x: trace.ends.map((end, k) => (end - trace.x[k]) * unit),
      width: 0.8,
      marker: { color, opacity: trace.shades.map(shade => 0.2 + 0.8 * shade) },
      hovertext: trace.labels?.map(escaped),
      hoverinfo: "text",
    };
  }

  function plotlyTrace(chart, view, trace, pickColour) {
    const styles = trace.style.split(" ");
    const is = style => styles.includes(style);
    const name = clipped(trace.name, 40);
    const positions = trace.x ?? view.x ?? [];
    const x = isOverTime(chart) ? positions.map(timeAt) : positions;

    // Steps have one more edge than values, so the last value is drawn to the last edge.
    const y = is("step") ? [...trace.y, trace.y.at(-1)] : trace.y;
    const shape = is("step") ? "hv" : "linear";
    const points = { name, x, y };
    const lines = { ...points, mode: "lines" };

    // These styles have fixed colours.
    if (is("bars")) return { name, ...bars(trace, is("pale"), view.traces.length === 1) };
    if (is("nodes")) return { ...points, ...nodes(trace, is("reservoir")) };
    if (is("guide")) return { ...lines, line: { color: "#8794a1", width: 1, dash: "dash" }, hoverinfo: "skip" };
    if (is("river")) return { ...lines, line: { color: "#86bde8", width: 2 }, hoverinfo: "skip" };
    if (is("edge")) return { ...lines, line: { shape, width: 0, color: blue }, showlegend: false };
    if (is("band")) {
      const isInnerBand = name.startsWith("25");
      return { ...lines, line: { shape, width: 0, color: blue }, fill: "tonexty", fillcolor: isInnerBand ? "#1f6fb240" : "#1f6fb226" };
    }

    const { color, isNew } = pickColour(trace.name, styles);
    if (is("spans")) return { ...points, ...spans(trace, x, color) };
    if (is("dots")) return { ...points, text: trace.labels?.map(escaped), mode: "markers", marker: { color, size: 5, opacity: 0.55 } };
    if (is("above") || is("below")) {
      const stackgroup = is("above") ? "above" : "below";
      return { ...lines, line: { shape, width: 0, color }, stackgroup, fillcolor: color, showlegend: isNew, legendgroup: name };
    }
    return { ...points, mode: y.length === 1 ? "markers" : "lines", line: { shape, color, width: 2 } };
  }

  // Layouts

  function axis(title) {
    return {
      title: { text: escaped(title), standoff: 8 },
      automargin: true,
      ticks: "outside",
      ticklen: 4,
      tickcolor: axisGrey,
      gridcolor: "#e8ecf0",
      zerolinecolor: axisGrey,
      exponentformat: "SI",
    };
  }

  function standardLayout(chart, view) {
    return {
      height: chartHeight,
      margin: { l: 10, r: 28, t: 30, b: 10 },
      font: { family: "system-ui, sans-serif", size: 12, color: ink },
      barmode: "overlay",
      modebar: { orientation: "v" },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
      showlegend: view.traces.length > 1,
      hovermode: isOverTime(chart) && !chart.rows ? "x unified" : "closest",
      xaxis: { ...axis(chart.xTitle ?? data.timeTitle), type: isOverTime(chart) && data.start ? "date" : "linear" },
      yaxis: { ...axis(view.yTitle), rangemode: chart.id === "convergence" ? "normal" : "tozero" },
    };
  }

  // Names down the vertical axis. Fewer than four rows are padded, so that their bars do not grow fat.
  function layOutRows(layout, rows) {
    const padding = Math.max(0, 4 - rows.length) / 2;
    layout.height = Math.max(chartHeight, 90 + 13 * rows.length);
    layout.yaxis = {
      automargin: true,
      showgrid: false,
      zeroline: false,
      range: [rows.length - 0.4 + padding, -0.6 - padding],
      tickvals: rows.map((_, row) => row),
      ticktext: rows.map(name => clipped(name, 28) + " "),
      tickfont: { size: rows.length > 15 ? 10 : 12 },
    };
  }

  // A short bar's figure stands outside it, and needs room on the side of revenue too.
  function layOutCosts(layout, costs) {
    const lowest = Math.min(0, ...costs);
    const highest = Math.max(0, ...costs);
    const room = 0.12 * (highest - lowest);
    layout.xaxis.autorangeoptions = { include: [lowest < 0 ? lowest - room : 0, room] };
  }

  // The map of the cascades has no axes, and grows with its grid.
  function layOutMap(layout, view, plot) {
    const maxOf = values => values.reduce((max, value) => Math.max(max, value ?? 0), 0);
    const lastColumn = maxOf(view.traces.flatMap(trace => trace.x));
    const lastRow = maxOf(view.traces.flatMap(trace => trace.y));
    plot.style.minWidth = `${76 * (lastColumn + 1)}px`;
    layout.height = 100 + 36 * lastRow;
    layout.xaxis = { visible: false, range: [-0.6, Math.max(lastColumn, 5) + 0.6] };
    layout.yaxis = { visible: false, range: [lastRow + 0.6, -0.9] };
  }

  function draw(chart, view, plot) {
    const layout = standardLayout(chart, view);
    if (chart.rows) layOutRows(layout, chart.rows);
    if (chart.id === "costs") layOutCosts(layout, view.traces[0].y);
    if (chart.id === "cascades") layOutMap(layout, view, plot);

    const pickColour = colourPicker();
    const traces = view.traces.map(trace => plotlyTrace(chart, view, trace, pickColour));
    const config = { responsive: true, displaylogo: false, modeBarButtonsToRemove: ["select2d", "lasso2d"] };
    return Plotly.react(plot, traces, layout, config);
  }

  // The page

  function addElement(parent, tag, text = "") {
    const child = parent.appendChild(document.createElement(tag));
    child.textContent = text;
    return child;
  }

  function addFacts() {
    const facts = addElement(document.body, "dl");
    for (const [name, value] of Object.entries(data.facts)) {
      const fact = addElement(facts, "div");
      addElement(fact, "dt", name);
      addElement(fact, "dd", value);
    }
  }

  function addList(className, texts) {
    if (texts.length === 0) return;
    const list = addElement(document.body, "ul");
    list.className = className;
    for (const text of texts) addElement(list, "li", text);
  }

  // Returns the element in which the chart is to be drawn.
  function addFigure(parent, chart) {
    const figure = addElement(parent, "figure");
    const header = addElement(figure, "header");
    const plot = addElement(figure, "div");
    figure.id = chart.id;
    plot.style.minHeight = chart.id === "cascades" ? "" : `${chartHeight}px`;
    addElement(header, "h2", chart.title);
    addElement(figure, "figcaption", chart.caption);
    if (chart.views.length > 1) {
      const menu = addElement(header, "select");
      menu.ariaLabel = chart.title;
      for (const view of chart.views) addElement(menu, "option", view.name);
      menu.onchange = () => draw(chart, chart.views[menu.selectedIndex], plot);
    } else if (chart.views[0].name) {
      addElement(header, "span", chart.views[0].name);
    }
    return plot;
  }

  document.title = data.title;
  addElement(document.body, "h1", data.title);
  addFacts();
  addList("faults", data.faults);
  addList("notes", data.notes);

  // All the figures are laid out before any is drawn, so that each knows its width.
  const main = addElement(document.body, "main");
  const plots = data.charts.map(chart => addFigure(main, chart));
  const drawings = data.charts.map((chart, k) => draw(chart, chart.views[0], plots[k]));

  // The count tells a test that the page is complete.
  Promise.all(drawings).then(() => {
    document.body.dataset.drawn = drawings.length;
  });
})();
