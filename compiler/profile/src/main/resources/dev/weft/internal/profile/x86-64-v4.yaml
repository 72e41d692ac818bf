# The generic timings, with AVX-512.
version: 1
name: x86-64-v4
description: Any x86-64 processor with AVX-512
extends: x86-64
extensions: [avx512bw, avx512dq, avx512vl, bmi, bmi2, cx16, f16c, fma, lzcnt, movbe, popcnt]
vector-bits: 512
