using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Grids;

namespace EcoEpiGpu.Models.Files;

/// <summary>What a model file says, whatever its format, before its names are checked and bound.</summary>
/// <param name="Source">The path or built-in name that it came from.</param>
internal sealed record ModelFile(string Source)
{
    /// <summary>The model that this one starts from, until <see cref="ModelLoader"/> has merged it in.</summary>
    public Formula? Base { get; init; }

    /// <summary>The files that it was read from: its own, and those that it starts from.</summary>
    public IReadOnlyList<string> Paths { get; init; } = [];

    /// <summary>Whether its bytes were in no encoding that can be recognised.</summary>
    public bool IsEncodingGuessed { get; init; }

    public string? Description { get; init; }

    public string? Citation { get; init; }

    /// <summary>Null leaves it to the equations.</summary>
    public IReadOnlyList<Formula>? Species { get; init; }

    /// <summary>Whether a state that is presumed a species may be held once it reaches zero. Null if the file does not say.</summary>
    public bool? HoldsAtZero { get; init; }

    /// <summary>The states that carry an infection. With none, there is no R0.</summary>
    public IReadOnlyList<Formula>? Infected { get; init; }

    /// <summary>The names of the white noises.</summary>
    public Section<Formula> Wiener { get; init; } = Section<Formula>.Empty;

    public Section<Formula> NewInfections { get; init; } = Section<Formula>.Empty;

    /// <summary>Former states that are 0 in the equations, as in a disease-free model. The other starts may still use theirs.</summary>
    public IReadOnlyList<string> Absent { get; init; } = [];

    /// <summary>The last value of each, until <see cref="ModelLoader"/> has had them written out.</summary>
    public Section<int> Indices { get; init; } = Section<int>.Empty;

    public Section<Formula> Parameters { get; init; } = Section<Formula>.Empty;

    public Section<Formula> Definitions { get; init; } = Section<Formula>.Empty;

    public Section<Formula> Equations { get; init; } = Section<Formula>.Empty;

    /// <summary>Null if the file does not say.</summary>
    public TimeScale? StatedTimeScale { get; init; }

    public TimeScale TimeScale => StatedTimeScale ?? TimeScale.Continuous;

    /// <summary>In the order in which they act when they coincide: those at set times come first.</summary>
    public IReadOnlyList<PulseTable> Pulses { get; init => field = [.. value.OrderBy(pulse => pulse.When is not null)]; } = [];

    public Section<Formula> Initial { get; init; } = Section<Formula>.Empty;

    /// <summary>What some states were before t = 0, if not their start.</summary>
    public Section<Formula> History { get; init; } = Section<Formula>.Empty;

    /// <summary>The axes, or the ranges of the <see cref="Sample"/>.</summary>
    public Section<Axis> Sweep { get; init; } = Section<Axis>.Empty;

    /// <summary>Null for a grid.</summary>
    public SampleDesign? Sample { get; init; }

    public Section<Axis> Starts { get; init; } = Section<Axis>.Empty;

    public int? StartCount { get; init; }

    public Section<Formula> Outputs { get; init; } = Section<Formula>.Empty;

    public Section<Formula> Solver { get; init; } = Section<Formula>.Empty;

    /// <summary>A paper's names for equilibria, each with the species present in it.</summary>
    public Section<IReadOnlyList<Formula>> Equilibria { get; init; } = Section<IReadOnlyList<Formula>>.Empty;

    /// <summary>The file as a whole, for a problem that belongs to no line.</summary>
    public Location Whole => new(Source, 0, 0, "");

    /// <summary>
    /// This file laid over the one it starts from. A value given here also ends the base's sweep of that name. A sweep ends the base's
    /// sample, a sample its sweep, and given points either.
    /// </summary>
    public ModelFile Over(ModelFile basis) => this with
    {
        Base = null,
        Paths = [.. Paths, .. basis.Paths],
        Description = Description ?? basis.Description,
        Citation = Citation ?? basis.Citation,
        Species = Species ?? basis.Species,
        HoldsAtZero = HoldsAtZero ?? basis.HoldsAtZero,
        Infected = Infected ?? basis.Infected,
        Wiener = basis.Wiener.With(Wiener),
        NewInfections = Infected is null ? basis.NewInfections.With(NewInfections) : NewInfections,
        Indices = basis.Indices.With(Indices),
        Parameters = basis.Parameters.Without(Definitions.Names).With(Parameters),
        Definitions = basis.Definitions.Without(Parameters.Names).With(Definitions),
        Equations = basis.Equations.With(Equations),
        StatedTimeScale = StatedTimeScale ?? basis.StatedTimeScale,
        Pulses = Pulses.Count > 0 ? Pulses : basis.Pulses,
        Initial = basis.Initial.With(Initial),
        History = basis.History.With(History),
        Sweep = Sweep.Count > 0 && ((Sample is null) != (basis.Sample is null) || Sample?.Given is not null) ? Sweep
            : basis.Sweep.Without([.. Parameters.Names, .. Definitions.Names, .. Initial.Names, .. Starts.Names]).With(Sweep),
        Sample = Sweep.Count > 0 ? Sample : Sample ?? basis.Sample,
        Starts = basis.Starts.Without([.. Initial.Names, .. Sweep.Names]).With(Starts),
        StartCount = StartCount ?? basis.StartCount,
        Outputs = basis.Outputs.With(Outputs),
        Solver = basis.Solver.With(Solver),
        Equilibria = basis.Equilibria.With(Equilibria),
    };

    /// <summary>Fixes a parameter or a starting value, which is then no longer swept.</summary>
    public ModelFile Set(Entry<Formula> entry)
    {
        RequireAdjustable(entry.Name, entry.Location);
        var file = this with { Sweep = Sweep.Without(entry.Name), Starts = Starts.Without(entry.Name) };
        return Equations.Has(entry.Name) ? file with { Initial = Initial.With(entry) } : file with { Parameters = Parameters.With(entry) };
    }

    /// <summary>Adds an axis, or replaces the one of that name.</summary>
    public ModelFile Vary(Entry<Axis> entry)
    {
        RequireAdjustable(entry.Name, entry.Location);
        if (Sample is not null && Sweep.Count > 0)
            throw new InputException("an axis cannot go with [sample]. Give the range under [sample], or use [sweep].", entry.Location);
        return this with { Sweep = Sweep.With(entry), Sample = null, Starts = Starts.Without(entry.Name) };
    }

    /// <summary>With these points as its cells, in place of any others. <paramref name="at"/> says where a name stood.</summary>
    public ModelFile At(GivenPoints points, Func<string, Location> at) => this with
    {
        Sweep = new(points.Columns.Keys.Select(name => new Entry<Axis>(name, points.RangeOf(name, at(name)), at(name)))),
        Sample = new(points.Count) { Given = points },
        Starts = Starts.Without(points.Columns.Keys),
    };

    public ModelFile WithoutSweep() => this with { Sweep = Section<Axis>.Empty, Sample = null };

    /// <summary>With each noise defined as 0.</summary>
    public ModelFile WithoutNoise() => this with
    {
        Wiener = Section<Formula>.Empty,
        Definitions = Definitions.With([.. Wiener.Select(noise => noise with { Value = noise.Value with { Text = "0" } })]),
        Solver = Solver.Without(["replicates", "seed"]),
    };

    /// <summary>This file without the equations or histories of some states, or any pulse on them.</summary>
    public ModelFile WithoutEquations(string[] states) => this with
    {
        Equations = Equations.Without(states),
        History = History.Without(states),
        Pulses = [.. Pulses.Select(pulse => pulse with { After = pulse.After.Without(states) }).Where(pulse => pulse.After.Count > 0)],
    };

    /// <summary>Of a file that it names. One written on Windows may have backslashes.</summary>
    public string PathOf(string name) => Path.Combine(Path.GetDirectoryName(Source) ?? "", name.Replace('\\', '/'));

    /// <summary>Whether it is a state, or was one.</summary>
    public bool HasStart(string name) => Equations.Has(name) || Absent.Contains(name);

    public void RequireAdjustable(string name, Location at, string remedy = "")
    {
        if (Parameters.Has(name) || HasStart(name))
            return;
        throw new InputException(
            Definitions.Has(name) ? $"'{name}' is a definition. Only a parameter or a state's start can be set or swept."
            : $"'{name}' is neither a parameter nor a state.{Spelling.Hint(name, Parameters.Names.Concat(Equations.Names))}{remedy}",
            at);
    }
}
