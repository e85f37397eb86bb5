using System.Globalization;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Expressions;

/// <summary>Reads an expression by precedence climbing.</summary>
internal sealed class Parser
{
    public const int NotPrecedence = 3;
    public const int ComparisonPrecedence = 4;
    public const int SignPrecedence = 7;
    public const int PowerPrecedence = 8;

    private readonly List<Token> tokens;
    private readonly Location location;
    private int next;
    private int depth;

    private Parser(string text, Location location)
    {
        tokens = Lexer.Split(text);
        this.location = location;
    }

    private Token Current => tokens[next];

    /// <summary>Parses the text that starts at the location.</summary>
    public static Syntax Parse(string text, Location location)
    {
        var parser = new Parser(text, location);
        if (parser.tokens.Count(token => token.Kind == TokenKind.Symbol && Precedence(token.Text) > 0) > Limits.ExpressionSize)
            throw parser.Error($"the expression has more than {Limits.ExpressionSize} operations. Split it into [definitions].");
        var syntax = parser.Expression(1);
        return parser.Current.Kind == TokenKind.End ? syntax : throw parser.Unexpected("an operator");
    }

    /// <summary>How tightly a binary operator binds; 0 for anything else.</summary>
    public static int Precedence(string symbol) => symbol switch
    {
        "or" => 1,
        "and" => 2,
        "<" or "<=" or ">" or ">=" or "==" or "!=" => ComparisonPrecedence,
        "+" or "-" => 5,
        "*" or "/" => 6,
        "^" or "**" => PowerPrecedence,
        _ => 0,
    };

    private Syntax Expression(int weakest)
    {
        if (++depth > Limits.Nesting)
            throw Error($"the expression is nested more than {Limits.Nesting} deep.");
        var left = Operand();
        for (int precedence; (precedence = Precedence(Current.Text)) >= weakest;)
        {
            string symbol = tokens[next++].Text;
            // Powers group to the right, and their exponent may carry a sign.
            var right = Expression(precedence == PowerPrecedence ? SignPrecedence : precedence + 1);
            left = new Syntax.Binary(symbol == "**" ? "^" : symbol, left, right) { Offset = left.Offset };
            if (precedence == ComparisonPrecedence && Precedence(Current.Text) == ComparisonPrecedence)
                throw Error("comparisons cannot be chained. Write 'a < b and b < c'.");
        }
        depth--;
        return left;
    }

    private Syntax Operand()
    {
        var token = Current;
        if (Take("+"))
            return Expression(SignPrecedence);
        if (Take("-") || Take("not"))
            return new Syntax.Unary(token.Text, Expression(token.Text == "-" ? SignPrecedence : NotPrecedence)) { Offset = token.Offset };
        if (Take("("))
        {
            var inner = Expression(1);
            return Take(")") ? inner : throw Unexpected("')'");
        }
        if (token.Kind == TokenKind.Number)
        {
            double value = double.Parse(token.Text, CultureInfo.InvariantCulture);
            if (!double.IsFinite(value))
                throw Error($"{token.Text} is too large a number.");
            next++;
            return new Syntax.Number(value) { Offset = token.Offset };
        }
        if (token.Kind != TokenKind.Name)
            throw Error(token.Kind == TokenKind.End ? "the expression ends where a number or a name should follow." : $"expected a number or a name, not '{token.Text}'.");
        next++;
        return Take("(") ? new Syntax.Call(token.Text, Arguments()) { Offset = token.Offset } : new Syntax.Name(token.Text) { Offset = token.Offset };
    }

    private List<Syntax> Arguments()
    {
        List<Syntax> arguments = [Expression(1)];
        while (Take(","))
            arguments.Add(Expression(1));
        return Take(")") ? arguments : throw Unexpected("')'");
    }

    private bool Take(string symbol)
    {
        bool found = Current.Kind == TokenKind.Symbol && Current.Text == symbol;
        next += found ? 1 : 0;
        return found;
    }

    private InputException Unexpected(string wanted) => Error(Current switch
    {
        { Kind: TokenKind.End } => $"the expression ends where {wanted} should follow.",
        { Kind: TokenKind.Name or TokenKind.Number } or { Text: "(" } => $"a '*' is missing between '{tokens[next - 1].Text}' and '{Current.Text}'.",
        { Text: "," } when tokens[next - 1].Kind == TokenKind.Number && tokens[next + 1].Kind == TokenKind.Number =>
            $"this looks like a decimal comma. Write {tokens[next - 1].Text}.{tokens[next + 1].Text}.",
        { Text: ")" } => "this ')' closes nothing.",
        { Text: "=" } => "'=' cannot stand in an expression. To compare, write '=='.",
        _ => $"expected {wanted}, not '{Current.Text}'.",
    });

    private InputException Error(string cause) => new(cause, location.Plus(Current.Offset));
}
