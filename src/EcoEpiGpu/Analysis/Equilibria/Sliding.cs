namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>One threshold on which a state rests.</summary>
/// <param name="States">Those that it depends on.</param>
/// <param name="ShareAbove">Of the time, on the side where the first of them is higher.</param>
internal sealed record Threshold(int[] States, double ShareAbove);

/// <summary>How an equilibrium lies on one or more switches, where the rates of the two sides cancel.</summary>
/// <param name="Thresholds">Those that it lies on.</param>
/// <param name="Attracts">Whether they draw in the states beside them. Null if the linearisation cannot say.</param>
internal sealed record Sliding(Threshold[] Thresholds, bool? Attracts);
