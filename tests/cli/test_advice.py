"""`doctor`'s advice fits the packages that are installed."""

import pytest

from gpu_aco._cli.advice import Machine, conflict, fix_for

MISSING, NO_NVVM = "the CUDA packages are missing", "libnvvm.so: cannot open shared object file"
COLAB = {
    "numba": "0.61.2",
    "numba-cuda": "0.28.2",
    "cupy-cuda13x": "14.0.1",
    "nvidia-cuda-nvrtc": "13.0.88",
    "nvidia-nccl-cu12": "2.27.5",
}
TORCH = {"nvidia-cuda-nvrtc-cu12": "12.8.93", "nvidia-nvjitlink-cu12": "12.8.93"}
BESIDE_TORCH = TORCH | {"cupy-cuda12x": "14.2.0", "nvidia-cuda-nvcc-cu12": "12.9.86"}


def fix(problem, packages, driver=(13, 0), capability=(7, 5), python=(3, 13)):
    return fix_for(problem, Machine(packages, driver, capability, python))


@pytest.mark.parametrize(
    ("failure", "advice"),
    [
        ("CUDA_ERROR_UNSUPPORTED_PTX_VERSION", "update the driver"),
        ("libnvrtc.so.12: cannot open shared object file", "compiler library"),
        ("Out of memory allocating 4,096 bytes", "close other programs"),
        (MISSING, "pip install '.[cuda12]'"),
    ],
)
def test_each_usual_failure_has_its_fix(failure, advice):
    assert advice in fix(failure, {})


@pytest.mark.parametrize("problem", [MISSING, NO_NVVM])
@pytest.mark.parametrize(
    ("packages", "advice"),
    [
        (COLAB, "'.[cuda13]'"),
        ({"cupy-cuda12x": "13.6.0", "nvidia-cuda-nvrtc": "13.0.88"}, "'.[cuda12]'"),
        ({"nvidia-cudnn-cu13": "9.13.0"}, "'.[cuda13]'"),
        (TORCH, "'.[cuda12]'"),
        ({"cupy": "14.1.0"}, "conda install"),
    ],
)
def test_no_advice_adds_a_second_cupy_or_toolkit(problem, packages, advice):
    assert advice in fix(problem, packages)
    assert conflict(packages) is None


def test_two_cupys_are_noticed():
    packages = COLAB | {"cupy-cuda12x": "14.2.0"}
    assert "pip uninstall cupy-cuda12x cupy-cuda13x" in fix("undefined symbol", packages)


def test_a_linker_that_pytorch_left_behind_is_named():
    failure = "nvJitLinkError: ERROR_PTX_COMPILE (4)"
    assert "pip install 'nvidia-nvjitlink-cu12>=12.9'" in fix(failure, BESIDE_TORCH)
    assert conflict(BESIDE_TORCH | {"nvidia-nvjitlink-cu12": "12.10.1"}) is None


def test_an_old_driver_or_gpu_is_sent_to_cuda12():
    assert "cuda12 extra" in fix(NO_NVVM, COLAB, driver=(12, 4))
    assert "cuda12 extra" in fix(NO_NVVM, COLAB, capability=(7, 0))
    assert "cuda13" in fix(NO_NVVM, COLAB, driver=(), capability=())


def test_a_python_without_wheels_is_not_told_to_install_them():
    assert fix(MISSING, {}, python=(3, 15)) == "numba-cuda needs Python 3.14 or older"
