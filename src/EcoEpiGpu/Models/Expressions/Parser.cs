using System.Globalization;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Expressions;

/// <summary>Reads an expression by precedence climbing. Another dialect overrides how operators bind, and adds its own forms.</summary>
internal class Parser
{
    public const int NotPrecedence = 3;
    public const int ComparisonPrecedence = 4;
    public const int SignPrecedence = 7;
    public const int PowerPrecedence = 8;

    public const string Thousands = "this looks like a separator of thousands. Leave it out.";
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

    private readonly List<Token> tokens;
    private readonly Location location;
    private int next;
    private int depth;

    protected Parser(string text, Location location)
    {
        Typography.RequireNoFlattenedPower(text, location);
        tokens = Lexer.Split(Typography.Plain(text));
        this.location = location;
    }

    protected Token Current => tokens[next];

    protected virtual bool HasSubscripts => true;

    /// <summary>Parses the text that starts at the location.</summary>
    public static Syntax Parse(string text, Location location) => new Parser(text, location).Whole();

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

    protected Syntax Whole()
    {
        if (tokens.Count(token => token.Kind == TokenKind.Symbol && (Binding(token.Text) > 0 || token.Text == ",")) > Limits.ExpressionSize)
            throw Error($"the expression has more than {Limits.ExpressionSize} operations. Split it into [definitions].");
        if (tokens is [{ Kind: TokenKind.Name }, { Text: "<" } less, { Text: "-" } minus, { Kind: not TokenKind.End } after, ..]
            && minus.Offset == less.Offset + 1 && after.Offset > minus.Offset + 1)
        {
            next = 1;
            throw Error("this looks like R's '<-'. Give just the formula, or to compare with a negative number, write '< -'.");
        }
        var syntax = Expression(1);
        return Current.Kind == TokenKind.End ? syntax : throw Unexpected("an operator");
    }

    protected virtual int Binding(string symbol) => Precedence(symbol);

    /// <summary>Reads what stands to the right of an operator that has just been taken.</summary>
    protected virtual Syntax Operation(Syntax left, string symbol, int precedence)
    {
        // Powers group to the right, and their exponent may carry a sign.
        var right = Expression(precedence == PowerPrecedence ? SignPrecedence : precedence + 1);
        if (precedence == ComparisonPrecedence && Precedence(Current.Text) == ComparisonPrecedence)
            throw Error("comparisons cannot be chained. Write 'a < b and b < c'.");
        return new Syntax.Binary(symbol, left, right);
    }

    protected Syntax Expression(int weakest)
    {
        if (++depth > Limits.Nesting)
            throw Error($"the expression is nested more than {Limits.Nesting} deep.");
        var left = Operand();
        for (int precedence; (precedence = Binding(Current.Text)) >= weakest;)
        {
            string symbol = tokens[next++].Text;
            left = Operation(left, symbol == "**" ? "^" : symbol, precedence) with { Offset = left.Offset };
        }
        depth--;
        return left;
    }

    protected virtual Syntax Operand()
    {
        var token = Current;
        if (Take("+"))
            return Expression(SignPrecedence);
        if (Take("-") || Take("not"))
            return new Syntax.Unary(token.Text, Expression(token.Text == "-" ? SignPrecedence : NotPrecedence)) { Offset = token.Offset };
        if (token.Text == "(")
            return Bracketed();
        if (token.Kind == TokenKind.Number)
        {
            double value = double.Parse(token.Text, CultureInfo.InvariantCulture);
            if (!double.IsFinite(value))
                throw Error($"{token.Text} is too large a number.");
            next++;
            return new Syntax.Number(value) { Offset = token.Offset };
        }
        if (token.Kind != TokenKind.Name)
            throw Error(Misplaced("a number or a name"));
        next++;
        return Take("(") ? new Syntax.Call(token.Text, Arguments(token.Text)) { Offset = token.Offset }
            : HasSubscripts && Take("[") ? new Syntax.Element(token.Text, Subscripts()) { Offset = token.Offset }
            : new Syntax.Name(token.Text) { Offset = token.Offset };
    }

    protected Syntax Bracketed()
    {
        Expect("(");
        var inner = Expression(1);
        return Take(")") ? inner : throw Unexpected("')'");
    }

    protected bool Take(string text)
    {
        bool found = Current.Text == text;
        next += found ? 1 : 0;
        return found;
    }

    protected void Expect(string text)
    {
        if (!Take(text))
            throw Error(Misplaced($"'{text}'"));
    }

    private List<Syntax> Arguments(string name)
    {
        if (Vocabulary.IsRandom(name) && Take(")"))
            return [];
        List<Syntax> arguments = [Expression(1)];
        List<int> commas = [];
        while (Take(","))
        {
            commas.Add(next - 1);
            arguments.Add(Expression(1));
        }
        // exp(0,5) has an argument too many, and min(x, 0,5) would pass for the least of three numbers.
        if (Vocabulary.Functions.TryGetValue(name, out var function) && arguments.Count > function.FewestArguments
            && commas.Exists(JoinsDigits) && (arguments.Count > function.MostArguments || !commas.TrueForAll(JoinsDigits)))
        {
            next = commas.Find(JoinsDigits);
            throw Unexpected("')'");
        }
        return Take(")") ? arguments : throw Unexpected("')'");
    }

    private List<Syntax> Subscripts()
    {
        List<Syntax> subscripts = [Expression(1)];
        while (Take(","))
            subscripts.Add(Expression(1));
        if (!Take("]"))
            throw Current.Text == ")" ? Error("expected ']', not ')'.") : Unexpected("']'");
        return Current.Text == "[" ? throw Error("the subscripts share one pair of brackets, as in C[i, j].") : subscripts;
    }

    private bool JoinsDigits(int comma) =>
        tokens[comma - 1].Text.All(char.IsAsciiDigit) && tokens[comma + 1] is { Kind: TokenKind.Number } after
        && !after.Text.Contains('.') && after.Offset == tokens[comma].Offset + 1;

    // Three digits, straight after a comma, an apostrophe or a space that follows one to three.
    private bool AreThousands(int before, int group) => tokens[before].Text is { Length: <= 3 } and [not '0', ..] and var digits
        && digits.All(char.IsAsciiDigit) && tokens[group].Text.Split('.')[0] is { Length: 3 } three && three.All(char.IsAsciiDigit)
        && tokens[group].Offset == tokens[before].Offset + digits.Length + 1;

    private InputException Unexpected(string wanted) => Error(Current switch
    {
        { Kind: TokenKind.Number } when AreThousands(next - 1, next) => Thousands,
        { Text: "'" or "’" } when AreThousands(next - 1, next + 1) => Thousands,
        { Text: "," } when AreThousands(next - 1, next + 1) =>
            $"{Thousands} If it is a decimal comma, write {tokens[next - 1].Text}.{tokens[next + 1].Text}.",
        { Text: "." } when tokens[next + 1].Text is "*" or "/" or "^" =>
            $"this looks like MATLAB's '.{tokens[next + 1].Text}'. Write '{tokens[next + 1].Text}' alone.",
        { Kind: TokenKind.Name or TokenKind.Number } or { Text: "(" } =>
            $"a '*' is missing between '{tokens[next - 1].Text}' and '{Current.Text}'.",
        { Text: "," } when tokens[next - 1].Kind == TokenKind.Number && tokens[next + 1].Kind == TokenKind.Number =>
            $"this looks like a decimal comma. Write {tokens[next - 1].Text}.{tokens[next + 1].Text}.",
        { Text: ")" } => "this ')' closes nothing.",
        _ => Misplaced(wanted),
    });

    private string Misplaced(string wanted) => Current.Text switch
    {
        "" => $"the expression ends where {wanted} should follow.",
        "=" => "'=' cannot stand in an expression. To compare, write '=='.",
        "[" or "]" or "{" or "}" => $"'{Current.Text}' cannot stand in an expression. Group with round brackets.",
        [var c] when Superscripts.Contains(c) => "write a power with '^', as in x^2 or 10^-3.",
        [var c] when char.IsSurrogate(c) => "this is an emoji or a styled letter from an equation editor. Type it again in plain text.",
        [var c] when c is < ' ' or > '~' => $"expected {wanted}, not the character U+{(int)c:X4}. Type it again in plain text.",
        _ => $"expected {wanted}, not '{Current.Text}'.",
    };

    private InputException Error(string cause) => new(cause, location.Plus(Current.Offset));
}
