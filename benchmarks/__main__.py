import sys
from importlib import import_module

from benchmarks.common import publish

# Each benchmark is a function that returns Markdown, for the page that its module names.
BENCHMARKS = {
    "basics": ("heatmap", "baselines", "files", "other_problems"),
    "hardware": ("bitstreams", "link", "accelerators"),
    "opencl": ("opencl_against_cpu",),
    "learning": (
        *("estimator", "estimator_tdma", "estimator_slots", "estimator_public", "estimator_cost"),
        "selector",
    ),
    "tdma": ("demonstration", "conditions", "large_field"),
    "routing": ("joint", "joint_optimum", "rescheduling"),
    "speed": ("kernel", "overheads"),
    "cuts": ("gset",),
    "panels": ("panels",),
    "hub": ("hub",),
    "wide": ("large_sparse", "million", "warm_start", "set_ablation"),
    "models": ("uneven", "dense_qubo", "gset_in_a_second", "model_ablation"),
    "peers": ("random_graphs", "public_graphs", "long_networkx_run", "paper_comparison"),
}

if __name__ == "__main__":
    known = {name for module, names in BENCHMARKS.items() for name in (module, *names)}
    if unknown := set(sys.argv[1:]) - known:
        raise SystemExit(
            f"There is no benchmark {unknown.pop()}. Choose from: {' '.join(sorted(known))}"
        )
    for module_name, names in BENCHMARKS.items():
        for name in names:
            if not sys.argv[1:] or {name, module_name} & set(sys.argv[1:]):
                module = import_module(f"benchmarks.{module_name}")
                publish(module.PAGE, name, getattr(module, name))
