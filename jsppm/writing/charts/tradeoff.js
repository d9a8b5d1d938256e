"use strict";

const choices = JSON.parse(document.getElementById("data").textContent);
const unit = choices[0].unit ?? "";

function trace(points, name, style) {
  return {
    x: points.map((point) => point.cost), y: points.map((point) => point.makespan),
    text: points.map((point) => point.label), textposition: "top right", cliponaxis: false, name,
    hovertemplate: `%{text}<br>costs %{x:,.1f}<br>takes %{y:,.1f} ${unit}<extra></extra>`, ...style,
  };
}

const best = choices.filter((point) => !point.dominated).sort((a, b) => a.cost - b.cost);
Plotly.newPlot(document.querySelector("main"), [
  trace(best, "Worth considering", { mode: "lines+markers+text", marker: { size: 11 } }),
  trace(choices.filter((point) => point.dominated), "Beaten by another choice",
    { mode: "markers+text", marker: { size: 9, symbol: "circle-open", color: "#8a939e" } }),
  trace(choices.filter((point) => point.recommended), "Recommended",
    { mode: "markers", marker: { size: 22, symbol: "circle-open", color: "#16202c" } }),
], {
  height: 560, margin: { t: 30 },
  xaxis: { title: { text: "Expected cost of services and repairs" } },
  yaxis: { title: { text: `Expected time to finish all work${unit && `, in ${unit}`}` } },
}, { responsive: true, displayModeBar: false });
