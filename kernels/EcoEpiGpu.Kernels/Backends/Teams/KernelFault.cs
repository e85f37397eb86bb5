namespace EcoEpiGpu.Kernels.Backends.Teams;

/// <summary>A GPU could not compile or run a program, or got other numbers than the processor.</summary>
internal sealed class KernelFault(string what, Exception? cause = null) : Exception(what, cause);
