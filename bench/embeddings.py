"""Writes vectors for the races: embeddings.py sentences|fashion OUT.npy, or blends OUT.npy FROM.npy COUNT.

sentences  the summaries of Debian's packages under all-MiniLM-L6-v2; needs apt, onnxruntime and tokenizers
fashion    Fashion-MNIST (Xiao, Rasul and Vollgraf, 2017), from Debian's dataset-fashion-mnist
blends     any number of unit vectors, each a mixture of three of another set
"""

import gzip
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def unit(vectors: NDArray[np.float32]) -> NDArray[np.float32]:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def sentences(target: str) -> None:
    import huggingface_hub
    import onnxruntime
    import tokenizers

    def fetch(name: str) -> str:
        return huggingface_hub.hf_hub_download("Xenova/all-MiniLM-L6-v2", name)

    catalogue = subprocess.run(["apt-cache", "dumpavail"], capture_output=True, text=True, check=True).stdout
    tokenizer = tokenizers.Tokenizer.from_file(fetch("tokenizer.json"))
    tokenizer.no_padding()
    tokenizer.enable_truncation(64)
    encoded = [text.ids for text in tokenizer.encode_batch(re.findall(r"(?m)^Description(?:-en)?: (.*)", catalogue))]
    model = onnxruntime.InferenceSession(fetch("onnx/model.onnx"))
    lengths = np.array([len(ids) for ids in encoded])
    sums = np.zeros((len(encoded), 384), np.float32)
    for length in np.unique(lengths):  # texts of one length need no padding
        alike = np.flatnonzero(lengths == length)
        for rows in np.array_split(alike, len(alike) // 256 + 1):
            ids = np.array([encoded[row] for row in rows], np.int64)
            inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
            sums[rows] = model.run(None, inputs)[0].sum(axis=1)
    np.save(target, unit(sums))


def fashion(target: str) -> None:
    header = 16
    files = sorted(Path("/usr/share/datasets/fashion-mnist").glob("*-images-*.gz"), reverse=True)
    pixels = b"".join(gzip.decompress(file.read_bytes())[header:] for file in files)
    np.save(target, np.frombuffer(pixels, np.uint8).reshape(-1, 784).astype(np.float32))


def blends(target: str, source: str, count: str) -> None:
    originals = np.load(source)
    random = np.random.default_rng(1)
    out = np.lib.format.open_memmap(target, "w+", np.float32, (int(count), originals.shape[1]))
    for block in np.array_split(out, len(out) // 50_000 + 1):
        first, second, third = originals[random.integers(len(originals), size=(3, len(block)))]
        block[:] = unit(first + second / 2 + third / 4)


if __name__ == "__main__":
    {"sentences": sentences, "fashion": fashion, "blends": blends}[sys.argv[1]](*sys.argv[2:])
