using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Models.Sbml;

/// <summary>Short ways to write an expression, for <c>using static</c>.</summary>
internal static class Terms
{
    public static Syntax Time { get; } = new Syntax.Name("t");

    public static Syntax Number(double value) => double.IsFinite(value) ? new Syntax.Number(value)
        : Join("/", Number(double.IsNaN(value) ? 0 : Math.Sign(value)), Number(0));

    public static Syntax Name(string name) => new Syntax.Name(name);

    public static Syntax Call(string function, params Syntax[] arguments) => new Syntax.Call(function, arguments);

    public static Syntax Not(Syntax condition) => new Syntax.Unary("not", condition);

    /// <summary>From the left. There must be at least one.</summary>
    public static Syntax Join(string symbol, params IEnumerable<Syntax> parts) =>
        parts.Aggregate((all, next) => new Syntax.Binary(symbol, all, next));

    /// <summary>Without any factor that is 1 or missing.</summary>
    public static Syntax Product(params Syntax?[] factors) =>
        Join("*", factors.OfType<Syntax>().Where(factor => factor is not Syntax.Number { Value: 1 }).DefaultIfEmpty(Number(1)));

    public static IEnumerable<string> NamesIn(Syntax syntax) => syntax.Nodes().OfType<Syntax.Name>().Select(name => name.Text);
}
