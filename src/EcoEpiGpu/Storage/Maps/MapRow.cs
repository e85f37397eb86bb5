namespace EcoEpiGpu.Storage.Maps;

/// <summary>One attractor of one cell. Under <c>until</c> it is one start of one cell, and the verdict's mean is the final state.</summary>
/// <param name="Cell">The row-major index in the grid.</param>
/// <param name="Attractor">Its rank by basin; under <c>until</c>, the index of the start.</param>
/// <param name="Attractors">How many rows the cell has.</param>
/// <param name="Verdict">What was found.</param>
/// <param name="Computed">False where the label was inferred from the cell's neighbours.</param>
internal readonly record struct MapRow(long Cell, int Attractor, int Attractors, Verdict Verdict, bool Computed = true);
