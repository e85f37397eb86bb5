using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Models.Toml;

namespace EcoEpiGpu;

/// <summary>Equations with their parameters, starts and sweep, read and checked. Immutable.</summary>
public sealed partial class Model
{
    private readonly Tape initial;
    private readonly bool[] listed;

    internal Model(ModelFile file)
    {
        (Solver, Equations) = Bind(file);
        File = file;
        States = [.. file.Equations.Names];
        Grid = new Grid([.. file.Sweep.Select(axis => axis.Value)], file.Whole, file.Sweep.Count > 0 ? file.Sample : null);
        Starts = new StartSet([.. file.Starts.Select(range => range.Value)], file.StartCount, file.Whole);
        initial = new Tape([.. Equations.Axes, .. Equations.Starts], Equations.Initial);
        listed = new bool[States.Count];
        foreach (var name in file.Species ?? [])
            listed[Array.FindIndex(Equations.States, state => state.Name == name.Text)] = true;
        Sample = Origins.Sample(this);
        SweepChecks.Require(this);
    }

    /// <summary>The names that <see cref="Load"/> accepts in place of a path.</summary>
    public static IReadOnlyList<string> BuiltInNames => BuiltInModels.Names;

    /// <summary>The built-in name, or the file's name without its extension.</summary>
    public string Name => Path.GetFileNameWithoutExtension(File.Source);

    /// <summary>What the file says of itself.</summary>
    public string? Description => File.Description;

    /// <summary>The states, in the order of the equations.</summary>
    public IReadOnlyList<string> States { get; }

    /// <summary>The axes of the sweep, of which the first varies slowest; or the ranges of a sample.</summary>
    public IReadOnlyList<Axis> Axes => Grid.Axes;

    internal ModelFile File { get; }

    internal Equations Equations { get; }

    internal ModelKind Kind => Equations.Kind;

    internal TimeScale TimeScale => File.TimeScale;

    internal Grid Grid { get; }

    internal StartSet Starts { get; }

    internal SolverSettings Solver { get; }

    /// <summary>A few origins from all over the sweep. The first is the first cell's.</summary>
    internal Origin[] Sample { get; }

    /// <summary>Reads a model from a file, or takes a built-in one by name.</summary>
    /// <exception cref="InputException">It cannot be found, read or understood.</exception>
    public static Model Load(string pathOrName) => new(ModelLoader.Load(pathOrName));

    /// <summary>Reads a model from TOML text. Messages call it by <paramref name="name"/>.</summary>
    /// <exception cref="InputException">It cannot be understood.</exception>
    public static Model Parse(string toml, string name = "model") => new(ModelLoader.Parse(toml, name));

    /// <summary>This model with a parameter or a state's start fixed at a value, and no longer swept.</summary>
    /// <exception cref="InputException">The model has no such name.</exception>
    public Model With(string name, double value) => double.IsFinite(value)
        ? new(File.Set(new(name, new Formula(Numbers.Exact(value), File.Whole), File.Whole)))
        : throw new InputException($"'{name}' must be a finite number.");

    /// <summary>This model with one more axis, or with the axis of that name replaced.</summary>
    /// <exception cref="InputException">The model has no such name, or has a <c>[sample]</c>.</exception>
    public Model With(Axis axis) => new(File.Vary(new(axis.Name, axis, File.Whole)));

    /// <summary>This model with the given points as its cells, in place of any sweep or sample.</summary>
    /// <param name="columns">For each parameter or state's start, its value at every point.</param>
    /// <exception cref="InputException">The model has no such name, a value is not finite, or the columns differ in length.</exception>
    public Model At(IReadOnlyDictionary<string, double[]> columns) => At(File, columns);

    /// <summary>The model as one TOML file that refers to no other.</summary>
    public string ToToml() => TomlWriter.Write(File);

    internal static Model At(ModelFile file, IReadOnlyDictionary<string, double[]> columns)
    {
        int count = columns.Values.FirstOrDefault()?.Length ?? 0;
        if (count is 0 or > Limits.CsvRows || columns.Values.Any(values => values.Length != count))
            throw new InputException($"the points must be columns of one length, from 1 to {Numbers.Count(Limits.CsvRows)}.");
        foreach (var (name, values) in columns)
        {
            if (Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var k)
                throw new InputException($"'{name}' is missing or not finite at point {Numbers.Count(k + 1)} of {Numbers.Count(count)}.");
        }
        return new(file.At(new(columns.ToDictionary(column => column.Key, column => column.Value.ToArray())), _ => file.Whole));
    }

    /// <summary>The model at the values under <c>[parameters]</c> and <c>[initial]</c>, with no sweep.</summary>
    internal Model WithoutSweep() => Axes.Count == 0 ? this : new(File.WithoutSweep());

    /// <summary>The starting state at a point of the sweep, for one of <see cref="Starts"/>.</summary>
    internal double[] InitialAt(ReadOnlySpan<double> point, int start = 0) => initial.Evaluate([.. point, .. Starts.Points[start]]);

    internal void InitialAt(ReadOnlySpan<double> point, int start, Span<double> state) =>
        initial.Evaluate(point, Starts.Points[start], state);

    /// <summary>Whether an output is one of the <see cref="Noise.Risks"/>, and so a share where it would be 1 or 0.</summary>
    internal bool IsRisk(int output) => Equations.Noise.Risks.Contains(Equations.Outputs[output]);

    internal bool ListsAsSpecies(int state) => listed[state];

    private static (SolverSettings, Equations) Bind(ModelFile file)
    {
        try
        {
            var problems = new Problems();
            Declarations.Check(file, problems);
            problems.ThrowIfAny();
            var equations = new Equations(file, problems);
            var bound = (SolverSettings.Read(file, equations.Kind, problems), equations);
            problems.ThrowIfAny();
            return bound;
        }
        catch (InputException e) when (file.IsEncodingGuessed)
        {
            throw TextFile.Doubting(e, file.Source);
        }
    }
}
