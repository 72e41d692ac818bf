# Zen 3's latencies on a wider core whose vector units take 512 bits at once. Figures are typical, not measured.
version: 1
name: znver5
description: AMD Zen 5
extends: znver3
extensions: [avx512bw, avx512dq, avx512vbmi, avx512vl, bmi, bmi2, cx16, f16c, fma, lzcnt, movbe, popcnt, prfchw]
vector-bits: 512
core:
  issue-width: 8
  reorder-window: 448
  mispredict-penalty: 15
units: {alu: 6, shift: 3, branch: 3, multiply: 3, address: 4}
memory:
  caches:
    - {size-kib: 48, latency: 4}
    - {size-kib: 1024, latency: 14}
    - {size-kib: 32768, latency: 46}
