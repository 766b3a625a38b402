"""``python -m benchmarks [NAME ...]`` runs the named benchmarks, or all of them."""

import pkgutil
import sys
from importlib import import_module

import benchmarks

if __name__ == "__main__":
    modules = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    names = [name.removeprefix("bench_") for name in modules if name.startswith("bench_")]
    for name in sys.argv[1:] or names:
        if name not in names:
            sys.exit(f"no benchmark is called {name!r}: choose from {', '.join(names)}")
        print(name, flush=True)
        import_module(f"benchmarks.bench_{name}").main()
