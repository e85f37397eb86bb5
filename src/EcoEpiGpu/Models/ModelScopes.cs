using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models;

/// <summary>The names that each table of a model file may use.</summary>
/// <param name="file">The file.</param>
/// <param name="equations">Of which only the variables are read.</param>
internal sealed class ModelScopes(ModelFile file, Equations equations)
{
    public Scope Parameters => field ??= OfParameters();

    public Scope Past()
    {
        var scope = new Scope(Parameters);
        scope.Declare(Equations.Time.Name, Equations.Time);
        foreach (string name in file.Equations.Names.Concat(file.Definitions.Names).Concat(file.Wiener.Names))
            scope.Refuse(name, $"a history can depend only on t and parameters, and '{name}' is neither.");
        return scope;
    }

    private static void DeclareVaried(Scope scope, IEnumerable<string> names, Expr[] variables, Func<string, bool> belongs)
    {
        foreach (var (name, variable) in names.Zip(variables).Where(pair => belongs(pair.First)))
            scope.Declare(name, variable);
    }

    // It switches off a cap or a capacity. It must be asked for by name, since one that a formula comes to is a mistake.
    public Expr? Infinity(Entry<Formula> parameter) =>
        parameter.Value.Text is "inf" or "-inf" && !file.Parameters.Has("inf")
            ? parameter.Value.Text == "inf" ? double.PositiveInfinity : double.NegativeInfinity
            : (Expr?)null;

    private Scope OfParameters()
    {
        var scope = new Scope();
        scope.Declare("pi", Math.PI);
        foreach (var parameter in file.Parameters)
        {
            if (Infinity(parameter) is { } infinity)
                scope.Declare(parameter.Name, infinity);
            else
                scope.Declare(parameter.Name, parameter.Value);
        }
        DeclareVaried(scope, file.Sweep.Names, equations.Axes, file.Parameters.Has);
        foreach (string name in file.Equations.Names.Concat(file.Definitions.Names).Concat(file.Wiener.Names).Append("t"))
            scope.Refuse(name, $"a parameter can depend only on parameters, and '{name}' is not one. Move this under [definitions].");
        return scope;
    }

    public Scope NamedParameters()
    {
        var scope = new Scope();
        scope.Declare("pi", Math.PI);
        DeclareVaried(scope, file.Parameters.Names, equations.Symbols, _ => true);
        return scope;
    }

    // Here a state's name means its starting value, as in S = "N - I".
    public Scope Starts()
    {
        var scope = new Scope(Parameters);
        foreach (var start in file.Initial)
            scope.Declare(start.Name, start.Value);
        DeclareVaried(scope, file.Sweep.Names, equations.Axes, file.HasStart);
        DeclareVaried(scope, file.Starts.Names, equations.Starts, file.HasStart);
        foreach (string name in file.Definitions.Names.Concat(file.Wiener.Names).Append("t"))
            scope.Refuse(name, $"a start can depend only on parameters and other starts, and '{name}' is neither.");
        return scope;
    }

    public Scope Dynamics(Scope parameters, Func<Expr, Expr, string, Location, Expr> delaying, bool hasNoise)
    {
        var scope = new Scope(parameters) { Delaying = delaying };
        foreach (string noise in file.Wiener.Names)
            scope.Declare(noise, hasNoise ? Noise.VariableOf(noise) : 0);
        foreach (var variable in equations.States.Append(Equations.Time))
            scope.Declare(variable.Name, variable);
        foreach (string absent in file.Absent)
            scope.Declare(absent, 0);
        foreach (var definition in file.Definitions)
            scope.Declare(definition.Name, definition.Value);
        return scope;
    }

    // An output may use the map's numeric columns and the other outputs, wherever the model has no name like them.
    public Expr BindOutput(int index, Scope dynamics)
    {
        bool IsFree(string name) => !file.Parameters.Has(name) && !file.Definitions.Has(name) && !file.Equations.Has(name);
        var scope = new Scope(dynamics);
        DeclareVaried(scope, Columns.Measures(file.Equations.Names), equations.Measures, IsFree);
        if (file.Infected is { Count: > 0 } && IsFree(Columns.R0) && !file.Outputs.Has(Columns.R0))
            scope.Declare(Columns.R0, Equations.R0);
        foreach (var other in file.Outputs.Where(output => IsFree(output.Name)))
            scope.Declare(other.Name, other.Value);
        return scope.Bind(file.Outputs[index].Value);
    }
}
