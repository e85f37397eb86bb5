using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Expressions;

/// <summary>The text of a number or an expression, and where it starts.</summary>
internal sealed record Formula(string Text, Location Location)
{
    private Syntax? source;

    /// <summary>Those of a vector or a matrix, until the file's indices are written out. Null for any other formula.</summary>
    public IReadOnlyList<(int[] Subscripts, Formula Value)>? Elements { get; init; }

    /// <summary>One that was made from what stands at that place. Its offsets still point into what the user wrote.</summary>
    public static Formula Of(Syntax syntax, Location at) => new(Printer.Print(syntax), at) { source = syntax };

    public Syntax Parse() => source ?? Parser.Parse(Text, Location);
}
