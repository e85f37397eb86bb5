namespace EcoEpiGpu.Benchmarks.Registers;

/// <summary>What a compiler says of one thread of a kernel.</summary>
/// <param name="Registers">Vector registers of 4 bytes. Null if it does not say.</param>
/// <param name="SpillBytes">The private memory that holds what the registers cannot.</param>
/// <param name="HotLoop">The instructions in the longest innermost loop. Null if they were not counted.</param>
internal readonly record struct RegisterUse(int? Registers, int SpillBytes, int? HotLoop = null);
