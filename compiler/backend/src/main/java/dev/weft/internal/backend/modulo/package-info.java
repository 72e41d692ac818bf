/**
 * Software pipelining of counted loops on machine IR in SSA form: modulo scheduling, the search among kernels, and the
 * code around the chosen one. {@link dev.weft.internal.backend.modulo.ModuloScheduling} is the pass.
 */
package dev.weft.internal.backend.modulo;
