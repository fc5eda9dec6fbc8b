"""A complex function of a real vector, with its vector-Jacobian product, in PyTorch and in JAX. Neither is required."""
from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Array

Forward = Callable[[Array], Array]
Backward = Callable[[Array, Array], Array]


def torch_function(forward: Forward, backward: Backward) -> Callable[[Any], Any]:
    import torch

    def array_of(tensor: Any) -> Any:
        return tensor.detach().resolve_conj().cpu().numpy()

    class Fields(torch.autograd.Function):  # type: ignore[misc]
        @staticmethod
        def forward(context: Any, x: Any) -> Any:
            context.save_for_backward(x)
            return torch.as_tensor(forward(array_of(x)), device=x.device)

        @staticmethod
        def backward(context: Any, cotangent: Any) -> Any:
            (x,) = context.saved_tensors
            return x.new_tensor(backward(array_of(x), array_of(cotangent)))

    return lambda x: Fields.apply(x)


def jax_function(forward: Forward, backward: Backward, shape: tuple[int, ...]) -> Callable[[Any], Any]:
    import jax

    def fields(x: Any) -> Any:
        kind = np.result_type(x.dtype, np.complex64)
        return jax.pure_callback(lambda at: forward(np.asarray(at)).astype(kind), jax.ShapeDtypeStruct(shape, kind), x)

    def pull_back(x: Any, cotangent: Any) -> Any:
        """JAX's cotangents are the conjugates of ours."""
        return (jax.pure_callback(lambda at, given: backward(np.asarray(at), np.conj(given)).astype(x.dtype),
                                  jax.ShapeDtypeStruct(x.shape, x.dtype), x, cotangent),)

    function = jax.custom_vjp(fields)
    function.defvjp(lambda x: (fields(x), x), pull_back)
    return lambda x: function(jax.numpy.asarray(x))
