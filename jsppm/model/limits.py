"""The sizes past which input is refused, all far above real use."""

MAX_FILE_BYTES = 256 * 2**20  # also what a workbook may unpack to
MAX_OPERATIONS = 1_000_000
MAX_OPTIONS = 5_000_000  # operations, each counted once per machine that can do it
MAX_ROWS = 2**20  # of a table, as in Excel
MAX_CELLS = 30_000_000  # of all the sheets of a workbook or folder
MAX_SHEETS = 400  # one for each day of a year, and a few more
MAX_MACHINES = 100_000
MAX_NUMBER = 10**12  # any one time, cost or weight
MAX_TICKS = 2**58  # the longest conceivable plan, so that sums stay within 64 bits
MAX_DECIMALS = 4
MAX_CHANGEOVER_CELLS = 50_000_000  # the squares of the machines' numbers of families, summed
MAX_LOTS = 1000  # of one operation
MAX_SHARES = 10_000  # into which a crew's members are divided by `machines_per_person`
MAX_WORKERS = 1024
MAX_CALENDAR_YEARS = 200  # from the start, either way
MAX_RUNS = 10_000_000  # of one simulation
