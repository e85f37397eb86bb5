namespace EcoEpiGpu;

/// <summary>Bad input: a model, an option or a path. The message names each cause and, where there is one, its file and line.</summary>
public sealed class InputException : Exception
{
    internal InputException(string cause, Location? location = null)
        : this([new Problem(cause, location)])
    {
    }

    internal InputException(IReadOnlyList<Problem> problems)
        : base(string.Join('\n', problems)) => Problems = problems;

    /// <summary>Each thing that is wrong.</summary>
    public IReadOnlyList<Problem> Problems { get; }
}
