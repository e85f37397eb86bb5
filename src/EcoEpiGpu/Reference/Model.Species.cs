using EcoEpiGpu.Reference;

namespace EcoEpiGpu;

// Apart from the rest of the class, since it takes trajectories to find.
public sealed partial class Model
{
    /// <summary>
    /// The states that are populations: never negative, and able to die out. Without a <c>species</c> line that is decided for each
    /// cell, and these are the states that are populations in any of a few cells.
    /// </summary>
    public IReadOnlyList<string> Species => field ??= [.. States.Where((_, i) => this.IsSpecies[i])];
}
