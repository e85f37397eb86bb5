namespace EcoEpiGpu;

/// <summary>What a long sweep is expected to take, from a random sample of its cells.</summary>
/// <param name="TimeLeft">From when the sample was taken.</param>
/// <param name="MapBytes">The size of the finished file.</param>
/// <param name="PeakBytes">The disk space needed just before the end. It is more only if the checkpoint cannot become the map.</param>
public sealed record SweepEstimate(TimeSpan TimeLeft, double MapBytes, double PeakBytes);

/// <summary>How far a sweep has got. The first report comes before any work, and counts the cells found in a checkpoint.</summary>
/// <param name="Done">Cells finished.</param>
/// <param name="Total">Cells in all. In a refined sweep it grows with every round.</param>
/// <param name="Device">What is computing them, in words.</param>
public sealed record SweepProgress(long Done, long Total, string Device)
{
    /// <summary>True once the computing is over, and <see cref="Done"/> counts the cells written to the map.</summary>
    public bool IsWriting { get; internal init; }

    /// <summary>Null until it is known, and in a sweep that is short or refined.</summary>
    public SweepEstimate? Estimate { get; internal init; }

    /// <summary>The estimate brought up to date. Null while there is none.</summary>
    internal TimeSpan? TimeLeft { get; init; }
}
