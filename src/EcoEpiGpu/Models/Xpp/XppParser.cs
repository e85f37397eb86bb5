using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Models.Xpp;

/// <summary>
/// Reads an expression as XPPAUT does: names in any case, and everything grouping to the left. Comparisons bind as tightly
/// as powers, <c>&amp;</c> as a product and <c>|</c> as a sum, so <c>x&lt;a+b</c> is <c>(x&lt;a)+b</c>.
/// </summary>
internal sealed class XppParser : Parser
{
    /// <summary>The counter of <c>sum(a,b)of(...)</c>.</summary>
    public const string Counter = "i'";

    private XppParser(Formula formula)
        : base(formula.Text.ToLowerInvariant(), formula.Location)
    {
    }

    protected override bool HasSubscripts => false;

    public static Syntax Parse(Formula formula) => new XppParser(formula).Whole();

    protected override int Binding(string symbol) => symbol switch
    {
        "|" => Precedence("+"),
        "&" => Precedence("*"),
        "and" or "or" => 0,
        _ => Precedence(symbol) == ComparisonPrecedence ? PowerPrecedence : Precedence(symbol),
    };

    protected override Syntax Operation(Syntax left, string symbol, int precedence) =>
        new Syntax.Binary(symbol switch { "&" => "and", "|" => "or", _ => symbol }, left, Expression(precedence + 1));

    protected override Syntax Operand()
    {
        int offset = Current.Offset;
        if (Take("not"))
            return new Syntax.Unary("not", Expression(SignPrecedence)) { Offset = offset };
        if (Take("if"))
            return new Syntax.Call("if", [Bracketed(), After("then"), After("else")]) { Offset = offset };
        return base.Operand() switch
        {
            Syntax.Name { Text: "i" } when Take("'") => new Syntax.Name(Counter) { Offset = offset },
            Syntax.Call { Function: "sum", Arguments: [var from, var to] } sum when Current.Text == "of" =>
                sum with { Arguments = [from, to, After("of")] },
            var operand => operand,
        };
    }

    private Syntax After(string word)
    {
        Expect(word);
        return Bracketed();
    }
}
