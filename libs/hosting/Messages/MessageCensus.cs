using System.Buffers;
using System.Collections.Concurrent;
using Google.Protobuf.Reflection;
using Mesh.Model;
using Mesh.V1;
using WireType = Google.Protobuf.WireFormat.WireType;

namespace Mesh.Hosting;

/// <summary>
/// Counts what a message holds without building any of it. An empty node is 2 bytes on the wire and over 100 in memory,
/// so limits that were tested only after parsing would come too late. What is malformed is left to the parser.
/// </summary>
internal sealed class MessageCensus
{
    /// <summary>What the runtime takes for each, with its place in a list.</summary>
    private const int ObjectBytes = 40, FieldBytes = 8, ListBytes = 32, StringBytes = 32, UnknownFieldBytes = 160;

    /// <summary>The parser refuses a message that is nested more deeply.</summary>
    private const int ParserDepth = 100;

    private static readonly ConcurrentDictionary<MessageDescriptor, WireLayout> Layouts = [];

    private readonly Limits _limits;
    private long _bytes, _nodes, _links, _flows;

    private MessageCensus(Limits limits) => _limits = limits;

    /// <returns>About how many bytes the message takes in memory.</returns>
    /// <exception cref="InvalidInputException">It is past a limit.</exception>
    public static long Check(ReadOnlySequence<byte> wire, MessageDescriptor type, Limits limits)
    {
        var census = new MessageCensus(limits);
        var reader = new SequenceReader<byte>(wire);
        census.Count(ref reader, wire.Length, LayoutOf(type));
        limits.EnforceParsedBytes(census._bytes);
        return census._bytes;
    }

    private static WireLayout LayoutOf(MessageDescriptor type) => Layouts.GetOrAdd(type, _ => new(type));

    private static ulong ReadVarint(ref SequenceReader<byte> reader)
    {
        var value = 0UL;
        for (var shift = 0; reader.TryRead(out var next); shift += 7)
        {
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
                break;
        }

        return value;
    }

    private void Count(ref SequenceReader<byte> reader, long end, WireLayout layout, int depth = 0)
    {
        // A message may hold several scenarios, and the limits are on each.
        if (layout.IsScenario)
            (_nodes, _links, _flows) = (0, 0, 0);
        _bytes += layout.Bytes;
        while (reader.Consumed < end)
        {
            var tag = (uint)ReadVarint(ref reader);
            var (number, wireType) = (tag >> 3, (WireType)(tag & 7));
            var (field, inner) = number < layout.Fields.Length ? layout.Fields[number] : default;
            var value = wireType is WireType.Varint or WireType.LengthDelimited ? ReadVarint(ref reader) : 0;
            var length = (long)Math.Min((ulong)reader.Remaining, wireType switch
            {
                WireType.LengthDelimited => (uint)value,
                WireType.Fixed64 => sizeof(long),
                WireType.Fixed32 => sizeof(int),
                _ => 0U,
            });
            if (inner is not null && wireType == WireType.LengthDelimited && depth < ParserDepth)
            {
                if (layout.IsScenario)
                    CountInScenario(number);
                Count(ref reader, Math.Min(end, reader.Consumed + length), inner.Value, depth + 1);
                continue;
            }

            reader.Advance(length);
            _bytes += field switch
            {
                null or { FieldType: FieldType.Message } => UnknownFieldBytes + length,
                { FieldType: FieldType.String } => StringBytes + sizeof(char) * length,
                { FieldType: FieldType.Bytes or FieldType.Double } => length,
                { IsRepeated: true } => sizeof(int) * Math.Max(1, length),
                _ => 0,
            };
        }
    }

    private void CountInScenario(uint field)
    {
        if (field == Scenario.NodesFieldNumber)
            Limits.Enforce(++_nodes, _limits.MaxNodes, "nodes", "nodes", nameof(Limits.MaxNodes));
        else if (field == Scenario.LinksFieldNumber)
            Limits.Enforce(++_links, _limits.MaxLinks, "links", "links", nameof(Limits.MaxLinks));
        else if (field == Scenario.FlowsFieldNumber)
            Limits.Enforce(++_flows, _limits.MaxFlows, "flows", "flows", nameof(Limits.MaxFlows));
    }

    /// <summary>A type of message: its size when empty, and its fields by number.</summary>
    private sealed class WireLayout
    {
        public WireLayout(MessageDescriptor type)
        {
            var fields = type.Fields.InFieldNumberOrder();
            IsScenario = type == Scenario.Descriptor;
            Bytes = ObjectBytes + fields.Sum(field => FieldBytes + (field.IsRepeated ? ListBytes : 0));
            Fields = new (FieldDescriptor?, Lazy<WireLayout>?)[fields.Count == 0 ? 0 : fields[^1].FieldNumber + 1];
            foreach (var field in fields)
            {
                // A change can hold changes, so a type is laid out only when it is met.
                Lazy<WireLayout>? inner =
                    field.FieldType == FieldType.Message ? new(() => LayoutOf(field.MessageType)) : null;
                Fields[field.FieldNumber] = (field, inner);
            }
        }

        public bool IsScenario { get; }

        public int Bytes { get; }

        public (FieldDescriptor? Field, Lazy<WireLayout>? Inner)[] Fields { get; }
    }
}
