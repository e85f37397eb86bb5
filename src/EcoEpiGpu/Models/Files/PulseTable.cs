using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Models.Files;

/// <summary>One <c>[[pulses]]</c> table.</summary>
/// <param name="Every">The time between two pulses.</param>
/// <param name="Offset">Added to the time of each.</param>
/// <param name="After">The new value of each state that it changes.</param>
internal sealed record PulseTable(Formula Every, Formula? Offset, Section<Formula> After)
{
    public const string Key = "pulses", EveryKey = "every", OffsetKey = "offset";
}
