"""One timed run of each solver on one Steiner file: (proved, seconds, cost, bound).

Run as a script, in SteinerPy's interpreter, it solves the instance given on standard input.
"""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

import networkx as nx

GRACE = 5  # seconds past the limit, after which a Python peer is ended
START_UP = 0.1  # seconds that SCIP-Jack's clock leaves out, at most


def run_treemip(path, limit, seed=0):
    """Reading is timed too."""
    import treemip as tm

    started = time.perf_counter()
    problem = tm.read(path)
    left = limit - (time.perf_counter() - started)
    result = tm.solve(problem, time_limit=left, threads=1, seed=seed)
    return result.status == "optimal", time.perf_counter() - started, result.cost, result.bound


def run_networkx(problem):
    graph, terminals = nx.Graph(problem.graph), problem.terminals
    started = time.perf_counter()
    tree = nx.approximation.steiner_tree(graph, terminals, method="mehlhorn")
    return False, time.perf_counter() - started, tree.size("weight"), None


def run_scip_jack(binary, path, limit):
    """By its own clock, which includes reading. A limit of its own would cut its presolve short."""
    command = [binary, "-c", f"read {path}", "-c", "optimize", "-c", "quit"]
    output = _output(command, "", limit + START_UP)

    def last(pattern):  # sub-problems print reports too
        return (re.findall(pattern, output) or [None])[-1]

    names = ("SCIP Status", r"Solving Time \(sec\)", "Primal Bound", "Dual Bound")
    status, *figures = (last(name + r"\s*: (.+)") for name in names)
    if status is None or None in figures:  # it failed, or was ended
        return False, limit, None, None
    return "optimal solution found" in status, *(float(text.split()[0]) for text in figures)


def run_steinerpy(python, problem, limit):
    given = json.dumps([list(problem.graph.edges(data="weight")), problem.terminals, limit])
    output = _output([python, __file__], given, limit + GRACE)
    return json.loads(output.splitlines()[-1]) if output else (False, limit, None, None)


def _output(command, given, limit):
    """Nothing, if the program fails or overruns. Workers that it has started end with it."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as peer:
        try:
            output, errors = peer.communicate(given, timeout=limit)
        except subprocess.TimeoutExpired:
            return ""
        finally:
            with suppress(ProcessLookupError):
                os.killpg(peer.pid, signal.SIGKILL)
    if peer.returncode:
        print(f"{command[0]} failed: {errors[-300:]}", file=sys.stderr)
    return "" if peer.returncode else output


def _serve_steinerpy():
    import steinerpy

    edges, terminals, limit = json.load(sys.stdin)
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    started = time.perf_counter()
    problem = steinerpy.SteinerProblem(graph, [terminals])
    solution = problem.get_solution(time_limit=limit, dual_ascent=True, threads=1)
    seconds = time.perf_counter() - started
    print(json.dumps([bool(solution.gap < 1e-9), seconds, float(solution.objective), None]))


if __name__ == "__main__":
    _serve_steinerpy()
