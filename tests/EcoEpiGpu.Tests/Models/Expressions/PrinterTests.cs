using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Tests.Models.Expressions;

public class PrinterTests
{
    private static readonly Location Nowhere = new("test", 0, 0, "");
    private static readonly string[] Operators = ["+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!=", "and", "or"];

    [Fact]
    public void Parsing_what_was_printed_gives_the_same_tree()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 5000; trial++)
        {
            var tree = Tree(random, depth: 5);
            Assert.Equal(Shape(tree), Shape(Parser.Parse(Printer.Print(tree), Nowhere)));
        }
    }

    [Theory]
    [InlineData("((r*x))*(1-(x/K))", "r*x*(1 - x/K)")]
    [InlineData("-(x**2)+(-x)^2", "-x^2 + (-x)^2")]
    [InlineData("a-(b-c)", "a - (b - c)")]
    public void Only_the_brackets_that_matter_are_printed(string text, string printed) =>
        Assert.Equal(printed, Printer.Print(Parser.Parse(text, Nowhere)));

    private static Syntax Tree(Random random, int depth) => random.Next(depth == 0 ? 2 : 8) switch
    {
        0 => new Syntax.Number(Math.ScaleB(random.NextDouble(), random.Next(-80, 80))),
        1 => new Syntax.Name(random.GetItems(["x", "e", "λ", "R₀", "note"], 1)[0]),
        2 => new Syntax.Unary(random.Next(3) == 0 ? "not" : "-", Tree(random, depth - 1)),
        3 => new Syntax.Call("max", [.. Enumerable.Range(0, random.Next(2, 4)).Select(_ => Tree(random, depth - 1))]),
        _ => new Syntax.Binary(Operators[random.Next(Operators.Length)], Tree(random, depth - 1), Tree(random, depth - 1)),
    };

    private static string Shape(Syntax syntax) => syntax switch
    {
        Syntax.Unary unary => $"({unary.Operator} {Shape(unary.Operand)})",
        Syntax.Binary binary => $"({binary.Operator} {Shape(binary.Left)} {Shape(binary.Right)})",
        Syntax.Call call => $"({call.Function} {string.Join(' ', call.Arguments.Select(Shape))})",
        _ => (syntax with { Offset = 0 }).ToString(),
    };
}
