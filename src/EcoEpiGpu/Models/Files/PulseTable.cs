using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Models.Files;

/// <summary>One <c>[[pulses]]</c> table. It has either <see cref="Every"/> or <see cref="When"/>.</summary>
/// <param name="After">The new value of each state that it changes.</param>
internal sealed record PulseTable(Section<Formula> After)
{
    public const string Key = "pulses", EveryKey = "every", OffsetKey = "offset", WhenKey = "when", AtStartKey = "at_start";

    /// <summary>The time between two pulses.</summary>
    public Formula? Every { get; init; }

    /// <summary>Added to the time of each.</summary>
    public Formula? Offset { get; init; }

    /// <summary>It comes each time that this becomes true.</summary>
    public Formula? When { get; init; }

    /// <summary>Whether it also comes if that is true at the start.</summary>
    public bool AtStart { get; init; }

    /// <summary>Where it says when it comes.</summary>
    public Location Location => (Every ?? When)!.Location;

    /// <summary>When it comes, in words.</summary>
    public string Cue => When is null ? $"every {Every!.Text}" + (Offset is null ? "" : $", offset by {Offset.Text}")
        : $"when {When.Text}" + (AtStart ? ", at the start too" : "");
}
