"""The colours that all charts share. Kinds of work differ in lightness or pattern too."""

JOB_COLOURS = (
    "#7fa6d6", "#f5ad63", "#85bd7c", "#c49cba", "#8cc7c2", "#edd06a",
    "#bb9a87", "#ffb3bb", "#a9d0f5", "#b2e0a7", "#dfc0d6", "#c9b35c",
)  # fmt: skip
ON_TIME = ("#7fb0e0", "#a3c8ec")  # two, so that neighbours can be told apart
LATE, PAST_DUE = "#f6b48e", "#c8321e"  # a late order's work before and after its due date
SETUP, SERVICE, MAJOR = "#8793a2", "#1b7f6b", "#0a3f35"
INSPECTION = "#5b4a9e"
DOWNTIME, CLOSED, MOVED, CRITICAL, INK = "#7a5a12", "#e9ecf0", "#7b2fbf", "#16202c", "#16202c"
RISK = "#2b6cb0"
