"""Sets up ``.venv``, finds the rhythms in a simulated table, and shows the top rows."""

from environment import PYTHON, ROOT, TOOLS, install_project, run, say

COMMAND = ("ranktests", "rhythms", "examples/replicates.csv", "--top", "10")

if __name__ == "__main__":
    install_project()
    say(" ".join(COMMAND))
    run(PYTHON, "-m", *COMMAND)
    say(f"for a table of your own, run {TOOLS.relative_to(ROOT) / 'ranktests'} rhythms TABLE")
