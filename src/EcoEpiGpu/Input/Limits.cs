namespace EcoEpiGpu.Input;

/// <summary>How large an input may be. Each is far above real use, and is there so that a mistake fails fast.</summary>
internal static class Limits
{
    /// <summary>Of a model file, less any points at its end; and of any text file.</summary>
    public const int FileBytes = 1 << 20, TableBytes = 64 << 20;

    public const int States = 256;

    /// <summary>Brackets and signs inside one another, and definitions that refer to one another.</summary>
    public const int Nesting = 200;

    /// <summary>Operations in one expression as written.</summary>
    public const int ExpressionSize = 2_000;

    /// <summary>Operations in all equations together, with shared parts counted once.</summary>
    public const int ModelSize = 20_000;

    /// <summary>Names, numbers and operations, once sums and functions are written out. Each function can double a formula.</summary>
    public const int WrittenOut = 10 * ModelSize;

    /// <summary>Of all vectors, matrices and indexed names in one table.</summary>
    public const int Elements = 20_000;

    public const int Axes = 32;
    public const int PointsPerAxis = 1_000_000_000;
    public const long Cells = 1_000_000_000_000_000;
    public const int SamplePoints = 1_000_000_000;
    public const int Starts = 65_536;
    public const int Shards = 1_000_000_000;

    /// <summary>About what a spreadsheet holds.</summary>
    public const int CsvRows = 1_000_000;

    /// <summary>Files that start from one another through <c>model =</c>.</summary>
    public const int BaseFiles = 16;

    /// <summary>As many as a step has random numbers for.</summary>
    public const int Noises = 256;

    /// <summary>The paths of one cell are held in memory together.</summary>
    public const int Replicates = 1_000_000;

    public static void RequireFewStates(double count, Location? at)
    {
        if (count > States)
            throw new InputException($"a model may have {States} states, and this has {Numbers.Exact(count)}.", at);
    }
}
