using System.Text;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>The words, quoted texts and marks of a dot or GML file, without its comments.</summary>
internal sealed class Tokens
{
    /// <summary>How deep brackets may nest.</summary>
    public const int MaxDepth = 64;

    private const string Marks = "{}[];,=:";

    private readonly string _text;
    private int _at, _line = 1;

    public Tokens(string text)
    {
        _text = text;
        Advance();
    }

    /// <summary>The next token; null at the end of the file.</summary>
    public string? Next { get; private set; }

    /// <summary>Whether that is a word or a quoted text, and no mark.</summary>
    public bool IsText { get; private set; }

    public bool IsQuoted { get; private set; }

    public string Where { get; private set; } = "";

    /// <summary>Whether the next token is this mark or keyword.</summary>
    public bool Is(string token) => !IsQuoted && token.Equals(Next, StringComparison.OrdinalIgnoreCase);

    public bool Skip(string token)
    {
        var isThere = Is(token);
        if (isThere)
            Advance();
        return isThere;
    }

    public void Expect(string token)
    {
        if (!Skip(token))
            throw Unexpected($"\"{token}\"");
    }

    public string Text(string expected)
    {
        var text = IsText ? Next! : throw Unexpected(expected);
        Advance();
        return text;
    }

    public InvalidInputException Unexpected(string expected)
    {
        const int LongestQuote = 40;
        var found = Next is null ? "the end of the file" : Next.Length > LongestQuote ? "a long text" : $"\"{Next}\"";
        return new(Where, $"expected {expected}, but found {found}");
    }

    private void Advance()
    {
        SkipBlanks();
        var start = _at;
        (Where, IsQuoted, IsText) = ($"line {_line}", Starts("\"") || Starts("<"), _at < _text.Length && !IsAtMark());
        if (IsQuoted)
        {
            Next = Starts("<") ? Html() : Quoted();
        }
        else
        {
            MoveTo(_at == _text.Length ? _at : IsText ? EndOfWord() : _at + (Starts("-") ? 2 : 1));
            Next = _at > start ? _text[start.._at] : null;
        }
    }

    private bool Starts(string text) => _text.AsSpan(_at).StartsWith(text);

    private bool IsAtMark() => Marks.Contains(_text[_at]) || Starts("->") || Starts("--");

    private void MoveTo(int place)
    {
        _line += _text.AsSpan(_at, place - _at).Count('\n');
        _at = place;
    }

    private void SkipBlanks()
    {
        while (_at < _text.Length)
        {
            var closing = Starts("/*") ? "*/" : Starts("//") || Starts("#") ? "\n" : null;
            if (closing is null && !char.IsWhiteSpace(_text[_at]))
                return;
            MoveTo(closing is null ? _at + 1
                : _text.IndexOf(closing, _at + 1, StringComparison.Ordinal) is >= 0 and var end ? end + closing.Length
                : _text.Length);
        }
    }

    private int EndOfWord()
    {
        while (_at < _text.Length && !char.IsWhiteSpace(_text[_at]) && _text[_at] != '"' && !IsAtMark())
            _at++;
        return _at;
    }

    private string Quoted()
    {
        var text = new StringBuilder();
        for (var at = _at + 1; at < _text.Length; at++)
        {
            if (_text[at] == '"')
            {
                MoveTo(at + 1);
                return text.ToString();
            }

            text.Append(_text[_text.AsSpan(at) is ['\\', '"' or '\\', ..] ? ++at : at]);
        }

        throw new InvalidInputException(Where, "a quote is not closed");
    }

    private string Html()
    {
        for (int at = _at, start = _at, depth = 0; at < _text.Length; at++)
        {
            depth += _text[at] switch { '<' => 1, '>' => -1, _ => 0 };
            if (depth > 0)
                continue;
            MoveTo(at + 1);
            return _text[(start + 1)..at];
        }

        throw new InvalidInputException(Where, "a \"<\" is not closed");
    }
}
