"use strict";

const choices = JSON.parse(document.getElementById("data").textContent);

function trace(points, name, style) {
  return {
    x: points.map((point) => point.cost), y: points.map((point) => point.makespan),
    text: points.map((point) => point.label), textposition: "top right", cliponaxis: false, name,
    hovertemplate: "%{text}<br>cost %{x:,.1f}<br>makespan %{y:,.1f}<extra></extra>", ...style,
  };
}

const best = choices.filter((point) => !point.dominated).sort((a, b) => a.cost - b.cost);
Plotly.newPlot(document.querySelector("main"), [
  trace(best, "Not dominated", { mode: "lines+markers+text", marker: { size: 11 } }),
  trace(choices.filter((point) => point.dominated), "Dominated",
    { mode: "markers+text", marker: { size: 9, symbol: "circle-open", color: "#8a939e" } }),
], {
  height: 560, margin: { t: 30 },
  xaxis: { title: { text: "Expected cost of services and repairs" } },
  yaxis: { title: { text: "Expected makespan" } },
}, { responsive: true, displayModeBar: false });
