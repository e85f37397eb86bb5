namespace EcoEpiGpu.Kernels.Integrators.Fields;

/// <summary>The coordinate in which a state is integrated.</summary>
internal enum StateKind
{
    /// <summary>Not a species: itself, with either sign.</summary>
    Free,

    /// <summary>A species that may reach zero or be fed from outside: itself, held at zero while its rate is negative.</summary>
    Absorbing,

    /// <summary>A species that can only approach zero: its logarithm, so that no trough is too deep.</summary>
    Logarithmic,
}
