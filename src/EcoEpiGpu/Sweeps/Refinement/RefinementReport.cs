namespace EcoEpiGpu;

/// <summary>How much of a refined map was computed, and how well the rest was inferred.</summary>
/// <param name="Computed">Cells that were integrated.</param>
/// <param name="Sampled">Inferred cells that were picked at random and then computed after all.</param>
/// <param name="Wrong">Those of them whose inferred label was wrong. Each was corrected, and its boundary followed.</param>
public sealed record RefinementReport(long Computed, int Sampled, int Wrong);
