namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;

/// <summary>PTX that the harness refuses, or a use of the driver that a real one would not survive.</summary>
internal sealed class PtxException(string message) : Exception(message);
