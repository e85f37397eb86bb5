using System.Runtime.CompilerServices;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Expressions;

/// <summary>Writes an expression as a person would, so that <see cref="Parser"/> reads the same tree back.</summary>
internal static class Printer
{
    private const int AtomPrecedence = Parser.PowerPrecedence + 1;

    public static string Print(Syntax syntax) => syntax switch
    {
        _ when !RuntimeHelpers.TryEnsureSufficientExecutionStack() => throw new InputException("an expression is nested too deep."),
        Syntax.Number number => Numbers.Exact(number.Value),
        Syntax.Name name => name.Text,
        Syntax.Unary { Operator: "-" } sign => $"-{Print(sign.Operand, Parser.PowerPrecedence)}",
        Syntax.Unary not => $"not {Print(not.Operand, Parser.NotPrecedence)}",
        Syntax.Binary binary => Operation(binary, Parser.Precedence(binary.Operator)),
        Syntax.Call call => $"{call.Function}({string.Join(", ", call.Arguments.Select(argument => Print(argument)))})",
        Syntax.Element element => $"{element.Stem}[{string.Join(", ", element.Subscripts.Select(subscript => Print(subscript)))}]",
        _ => throw new ArgumentOutOfRangeException(nameof(syntax)),
    };

    private static string Operation(Syntax.Binary binary, int precedence)
    {
        // Powers and comparisons get brackets on both sides: a reader should not need to know how they group.
        bool groupsLeft = precedence is not (Parser.PowerPrecedence or Parser.ComparisonPrecedence);
        string symbol = binary.Operator is "*" or "/" or "^" ? binary.Operator : $" {binary.Operator} ";
        return Print(binary.Left, groupsLeft ? precedence : precedence + 1) + symbol + Print(binary.Right, precedence + 1);
    }

    private static string Print(Syntax syntax, int weakest) => PrecedenceOf(syntax) >= weakest ? Print(syntax) : $"({Print(syntax)})";

    private static int PrecedenceOf(Syntax syntax) => syntax switch
    {
        Syntax.Binary binary => Parser.Precedence(binary.Operator),
        Syntax.Unary { Operator: "not" } => Parser.NotPrecedence,
        Syntax.Unary or Syntax.Number { Value: < 0 } => Parser.SignPrecedence,
        _ => AtomPrecedence,
    };
}
