"""Train the figure network on generated lines, and write its weights into the package.

    pip install jax optax
    python -m benchmarks.scans.train [STEPS]

No scan of a real page is used. The layers are those of `tablekit.read.ocr.models.figures.respond`.
"""

import sys
import time
from collections import deque
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax

from benchmarks.scans.lines import example
from tablekit.read.ocr.models import figures

KERNELS = [
    (3, 3, 1, 16),
    (3, 3, 16, 32),
    (3, 3, 32, 32),
    (1, 3, 32 * figures.HEIGHT // 4, 96),
    (1, 5, 96, 96),
    (1, 5, 96, 96),
]
BATCH = 8


def forward(weights, pictures):
    """The scores at each step, and the layers with the batch's normalization folded in."""
    *hidden, (last, offsets) = weights
    x, folded = pictures[..., None], []
    for depth, (kernel, gain, bias) in enumerate(hidden):
        if depth == len(figures.POOLS):
            x = x.transpose(0, 2, 1, 3).reshape(len(x), 1, x.shape[2], -1)
        y = jax.lax.conv_general_dilated(
            x, kernel, (1, 1), "SAME", dimension_numbers=("NHWC", "HWIO", "NHWC")
        )
        if depth < len(figures.POOLS):
            down, across = figures.POOLS[depth]
            y = y.reshape(len(y), -1, down, y.shape[2] // across, across, y.shape[3]).max((2, 4))
        scale = jnp.exp(gain) / jnp.sqrt(y.var((0, 1, 2)) + 1e-5)
        shift = bias - y.mean((0, 1, 2)) * scale
        folded += [kernel * scale, shift]
        y = jax.nn.relu(y * scale + shift)
        x = x + y if depth > len(figures.POOLS) else y
    return x[:, 0] @ last + offsets, [*folded, last, offsets]


def loss(weights, pictures, centre, signs):
    scores, _ = forward(weights, pictures)
    finding = optax.sigmoid_binary_cross_entropy(scores[..., 0], centre).mean()
    naming = optax.softmax_cross_entropy_with_integer_labels(scores[..., 1:], signs.clip(0))
    return 2 * finding + naming.mean(where=signs >= 0)


def stacked(examples):
    return [np.stack(part) for part in zip(*examples, strict=True)]


def main(steps=10_000):
    rng = np.random.default_rng(0)

    def start(*shape):
        return rng.standard_normal(shape, np.float32) / np.float32(np.prod(shape[:-1]) ** 0.5)

    outputs = 1 + len(figures.SIGNS)
    weights = [(start(*shape), jnp.zeros(shape[3]), jnp.zeros(shape[3])) for shape in KERNELS]
    weights.append((start(KERNELS[-1][3], outputs), jnp.zeros(outputs)))
    optimizer = optax.adamw(optax.cosine_onecycle_schedule(steps, 6e-3, 0.1), weight_decay=0.03)
    state = optimizer.init(weights)

    @jax.jit
    def learn(weights, state, *examples):
        value, slopes = jax.value_and_grad(loss)(weights, *examples)
        updates, state = optimizer.update(slopes, state, weights)
        return optax.apply_updates(weights, updates), state, value

    losses, seen = [], deque(maxlen=4000)
    for step in range(1, steps + 1):
        # Setting a line costs as much as learning from it, so half of a batch are old ones.
        new = [example(rng) for _ in range(BATCH // 2)]
        seen += new
        old = [seen[index] for index in rng.integers(len(seen), size=len(new))]
        weights, state, value = learn(weights, state, *stacked(new + old))
        losses.append(float(value))
        if step % (steps // 10) == 0:
            recent = np.mean(losses[-steps // 10 :])
            print(f"step {step}: loss {recent:.3f}, {time.process_time():.0f} CPU s", flush=True)
    _, layers = jax.jit(forward)(weights, stacked(list(seen)[-256:])[0])
    target = Path(figures.__file__).with_name(figures.WEIGHTS)
    np.savez_compressed(target, *(np.asarray(layer, np.float16) for layer in layers))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
