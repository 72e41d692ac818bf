/**
 * RV64GC with the LP64D ABI, and Zba, Zbb and Zicbop where the profile has them. Vectors are done lane by lane.
 * {@code Riscv} describes the target; the selectors hold the patterns; {@code RiscvOpcodes} is their table.
 */
package dev.weft.internal.backend.riscv64;
