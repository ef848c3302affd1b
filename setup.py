"""Build the kernel if a C compiler is at hand. The metadata is in pyproject.toml."""

from glob import glob

from setuptools import Extension, setup

NATIVE = "sage_cycles/native"

kernel = Extension(
    "sage_cycles.native.kernel",
    sources=[f"{NATIVE}/kernel.pyx", *sorted(glob(f"{NATIVE}/walk*.c"))],
    depends=sorted(glob(f"{NATIVE}/*.h") + glob(f"{NATIVE}/*.pxi")),
    include_dirs=[NATIVE],
    extra_compile_args=["-O3"],
    optional=True,  # without it the package gives the same answers, more slowly
)

# setuptools runs Cython, a build requirement, on the .pyx source.
setup(ext_modules=[kernel], exclude_package_data={"": ["kernel.c"]})
