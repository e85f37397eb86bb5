using System.Runtime.CompilerServices;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Storage.Files;

namespace EcoEpiGpu.Cli.Output;

/// <summary>The picture beside a map. Only <see cref="Draw"/> touches the plotting library, so a run without it never loads that.</summary>
internal sealed class MapPicture
{
    private readonly string path;
    private readonly Terminal terminal;

    /// <summary>Fails now, before any work, if the picture could not be written later.</summary>
    public MapPicture(string map, Terminal terminal)
    {
        this.terminal = terminal;
        OutputFile.RequireWritable(map);
        path = Path.ChangeExtension(map, ".png");
        if (path.Equals(map, StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException(
                $"the output is the map, and its picture goes beside it. Use -o {Path.ChangeExtension(map, ".parquet")}.");
        }
        OutputFile.RequireWritable(path);
    }

    /// <summary>Where it is, once it has been drawn.</summary>
    public string? Drawn { get; private set; }

    public void Draw(string parquet)
    {
        try
        {
            Save(parquet);
            Drawn = path;
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            terminal.Warn($"the map is written, but its picture could not be drawn: {e.GetBaseException().Message}");
        }
    }

    // Apart from Draw, so that even a library that fails to load is caught there.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Save(string parquet) => MapFigure.Save(parquet, path, null, terminal.Interruption);
}
