using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Files;

namespace EcoEpiGpu.Storage.Outputs;

/// <summary>
/// What a run of a command may replace. Never one of its inputs; any other file only if the same command made it and nobody has changed
/// it since, or by force. A file with nothing in it is in nobody's way.
/// </summary>
/// <param name="Command">As in <see cref="Maker"/>.</param>
/// <param name="Force">Whether any file but an input may be replaced.</param>
internal sealed record OutputRule(string Command, bool Force = false)
{
    /// <summary>The files that the run reads.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>Fails now, before any work, if the path could not or should not be written.</summary>
    public void Check(string path) => Check(path, () => Obstacle(path));

    /// <summary>The same, for a file whose contents say more than its maker does.</summary>
    /// <param name="path">The output.</param>
    /// <param name="obstacle">Why the file that is there should stay, as in "is the map of a different sweep"; or null.</param>
    public void Check(string path, Func<string?> obstacle)
    {
        RequireSpared(path);
        OutputFile.RequireWritable(path);
        if (!Force && OutputFile.IsOccupied(path) && obstacle() is { } reason)
            throw new InputException($"{path} {reason}. Choose another output, or replace it with `force`.");
    }

    /// <summary>Fails if the path leads to an input.</summary>
    public void RequireSpared(string path)
    {
        if (File.Exists(path) && Inputs.Any(input => File.Exists(input) && OutputFile.AreSame(input, path)))
            throw new InputException($"cannot write {path}: it is an input, and would be overwritten. Choose another output.");
    }

    /// <summary>Why an existing file is not this command's to replace. Null if it is.</summary>
    public string? Obstacle(string path) => Maker.Of(path) switch
    {
        null => $"exists, and 'ecoepi {Command}' did not make it",
        { IsIntact: false } maker => $"has been changed since 'ecoepi {maker.Command}' made it",
        var maker when maker.Command != Command => $"was made by 'ecoepi {maker.Command}', not by 'ecoepi {Command}'",
        _ => null,
    };
}
