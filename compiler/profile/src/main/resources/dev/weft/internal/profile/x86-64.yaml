# No one core: round figures for the out-of-order cores of the last ten years.
version: 1
name: x86-64
description: Any x86-64 processor (SSE2)
architecture: x86-64
vector-bits: 128
core:
  issue-width: 4
  in-order: false
  reorder-window: 192
  mispredict-penalty: 16
units: {alu: 4, branch: 2, multiply: 1, divide: 1, load: 2, store: 1, fp: 2, vector: 3, shuffle: 1, fp-divide: 1}
instructions:
  int-alu: {latency: 1, uses: {alu: 1}}
  int-move: {latency: 1, uses: {alu: 1}}
  int-shift: {latency: 1, uses: {alu: 1}}
  int-alu-shifted: {latency: 1, uses: {alu: 1}}
  int-select: {latency: 1, uses: {alu: 1}}
  int-bit-count: {latency: 3, uses: {alu: 1, multiply: 1}}
  int-multiply-32: {latency: 3, uses: {alu: 1, multiply: 1}}
  int-multiply-64: {latency: 3, uses: {alu: 1, multiply: 1}}
  int-multiply-high: {latency: 4, uses: {alu: 1, multiply: 1}, slots: 2}
  int-divide-32: {latency: 20, uses: {alu: 1, divide: 6}}
  int-divide-64: {latency: 30, uses: {alu: 1, divide: 12}}
  load: {latency: 5, uses: {load: 1}}
  load-narrow: {latency: 5, uses: {load: 1}}
  load-pair: {latency: 5, uses: {load: 2}, slots: 2}
  store: {latency: 1, uses: {store: 1}}
  store-pair: {latency: 1, uses: {store: 2}, slots: 2}
  prefetch: {latency: 1, uses: {load: 1}}
  atomic: {latency: 18, uses: {load: 1, store: 18}}
  branch: {latency: 1, uses: {alu: 1, branch: 1}}
  jump: {latency: 1, uses: {alu: 1, branch: 1}}
  call: {latency: 3, uses: {branch: 1, store: 1}, slots: 2}
  float-load: {latency: 6, uses: {load: 1}}
  float-store: {latency: 1, uses: {store: 1}}
  float-move: {latency: 1, uses: {vector: 1}}
  float-add-32: {latency: 4, uses: {fp: 1, vector: 1}}
  float-add-64: {latency: 4, uses: {fp: 1, vector: 1}}
  float-multiply-32: {latency: 4, uses: {fp: 1, vector: 1}}
  float-multiply-64: {latency: 4, uses: {fp: 1, vector: 1}}
  float-fma-32: {latency: 4, uses: {fp: 1, vector: 1}}
  float-fma-64: {latency: 4, uses: {fp: 1, vector: 1}}
  float-divide-32: {latency: 11, uses: {fp-divide: 3}}
  float-divide-64: {latency: 14, uses: {fp-divide: 5}}
  float-sqrt-32: {latency: 14, uses: {fp-divide: 5}}
  float-sqrt-64: {latency: 20, uses: {fp-divide: 8}}
  float-compare: {latency: 3, uses: {fp: 1, vector: 1}}
  float-select: {latency: 2, uses: {vector: 2}, slots: 2}
  float-convert: {latency: 5, uses: {fp: 1, vector: 1}, slots: 2}
  transfer: {latency: 3, uses: {vector: 1}}
  vector-load: {latency: 7, uses: {load: 1}}
  vector-store: {latency: 1, uses: {store: 1}}
  vector-move: {latency: 1, uses: {vector: 1}}
  vector-alu: {latency: 1, uses: {vector: 1}}
  vector-shift: {latency: 1, uses: {fp: 1, vector: 1}}
  vector-multiply: {latency: 5, uses: {fp: 1, vector: 1}}
  vector-shuffle: {latency: 1, uses: {shuffle: 1, vector: 1}}
  vector-reduce: {latency: 6, uses: {shuffle: 2, vector: 3}, slots: 3}
  vector-float-add: {latency: 4, uses: {fp: 1, vector: 1}}
  vector-float-multiply: {latency: 4, uses: {fp: 1, vector: 1}}
  vector-float-fma: {latency: 4, uses: {fp: 1, vector: 1}}
  vector-float-divide: {latency: 14, uses: {fp-divide: 8}}
  vector-convert: {latency: 4, uses: {fp: 1, vector: 1}}
memory:
  line-bytes: 64
  caches:
    - {size-kib: 32, latency: 5}
    - {size-kib: 512, latency: 14}
    - {size-kib: 8192, latency: 45}
  latency: 300
  simultaneous-prefetches: 12
  hardware-prefetcher: {forward: true, backward: true, max-stride-bytes: 256, streams: 16}
