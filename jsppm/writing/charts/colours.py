"""The colours that all charts share."""

JOB_COLOURS = (
    "#4e79a7", "#f28e2b", "#59a14f", "#b07aa1", "#76b7b2", "#edc948",
    "#9c755f", "#ff9da7", "#86bcf0", "#8cd17d", "#d4a6c8", "#b6992d",
)  # fmt: skip
SETUP, SERVICE, DOWNTIME, CRITICAL, RISK = "#c9ced6", "#1f2933", "#8a939e", "#d62728", "#2b6cb0"
