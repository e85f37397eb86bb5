namespace EcoEpiGpu;

/// <summary>How far a sweep has got. The first report comes before any cell is done.</summary>
/// <param name="Done">Cells finished.</param>
/// <param name="Total">Cells in all.</param>
/// <param name="Device">What is computing them, in words.</param>
public sealed record SweepProgress(long Done, long Total, string Device);
