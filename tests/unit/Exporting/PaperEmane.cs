using System.Globalization;
using System.Xml.Linq;
using Google.Protobuf;

namespace Mesh.UnitTests.Exporting;

/// <summary>A schedule as EMANE's publisher reads it, and as its radios then follow it.</summary>
internal sealed class PaperEmane
{
    private readonly XElement _structure;
    private readonly long _hertz;
    private readonly Dictionary<(int Nem, int Frame, int Slot), XElement> _named = [];

    public PaperEmane(string xml)
    {
        var root = XDocument.Parse(xml).Root!;
        _structure = root.Element("structure")!;
        _hertz = (long)root.Element("multiframe")!.Attribute("frequency")!;
        foreach (var slot in root.Descendants("slot"))
        {
            int[] ends = [.. slot.Parent!.Attribute("index")!.Value.Split(':')
                .Select(end => int.Parse(end, CultureInfo.InvariantCulture))];
            var (nem, index) = ((int)slot.Attribute("nodes")!, (int)slot.Attribute("index")!);
            for (var frame = ends[0]; frame <= ends[^1]; frame++)
                _named.Add((nem, frame, index), slot.Elements().Single());
        }
    }

    /// <summary>Those that get an event.</summary>
    public int[] Nems => [.. _named.Keys.Select(key => key.Nem).Distinct().Order()];

    /// <summary>The slots in which any packet may leave.</summary>
    public List<(int Nem, int Frame, int Slot, long Rate)> Broadcasts =>
    [
        .. from one in _named
           where one.Value.Name == "tx" && one.Value.Attribute("destination") is null
           select (one.Key.Nem, one.Key.Frame, one.Key.Slot, (long)one.Value.Attribute("datarate")!),
    ];

    public long this[string attribute] => (long)_structure.Attribute(attribute)!;

    /// <summary>Whether a NEM listens on the default frequency. In a frame that does not name it, it is off.</summary>
    public bool Listens(int nem, int frame, int slot) => _named.TryGetValue((nem, frame, slot), out var action)
        ? action.Name == "rx" && (long)action.Attribute("frequency")! == _hertz
        : _named.Keys.Any(key => (key.Nem, key.Frame) == (nem, frame));

    /// <summary>The bytes of the IP packet with a NEM's event, if it is sent last.</summary>
    public int PacketBytes(int nem)
    {
        string[] structure = ["slots", "frames", "slotduration", "slotoverhead", "bandwidth"];
        var frames = _named.Where(one => one.Key.Nem == nem).GroupBy(one => one.Key.Frame).Select(frame =>
            (1, (object)Message([(1, (long)frame.Key), .. frame.Select(one => (6, Slot(one.Key.Slot, one.Value)))])));
        var schedule = Message([
            .. frames, (2, Message([.. structure.Select((name, index) => (index + 1, (object)this[name]))])),
            (3, _hertz), (5, 0L), (6, 0.0)]);
        var data = Message((1, Message((1, (long)nem), (2, 105L), (3, schedule))));
        return 20 + 8 + 2 + Message((1, new byte[16]), (2, (long)Nems.Length), (3, data)).Length;
    }

    private static byte[] Slot(long index, XElement action)
    {
        var how = Message([.. action.Attributes().Select(attribute => (
            attribute.Name == "frequency" ? 1 : attribute.Name == "datarate" ? 2 : 5, (object)(long)attribute))]);
        return action.Name == "tx" ? Message((1, index), (2, 1L), (3, how)) : Message((1, index), (2, 2L), (4, how));
    }

    private static byte[] Message(params (int Field, object Value)[] fields)
    {
        using var bytes = new MemoryStream();
        using var output = new CodedOutputStream(bytes, leaveOpen: true);
        foreach (var (field, value) in fields)
        {
            output.WriteTag(field, value is long ? WireFormat.WireType.Varint
                : value is double ? WireFormat.WireType.Fixed64
                : WireFormat.WireType.LengthDelimited);
            if (value is long number)
                output.WriteInt64(number);
            else if (value is double real)
                output.WriteDouble(real);
            else
                output.WriteBytes(ByteString.CopyFrom((byte[])value));
        }

        output.Flush();
        return bytes.ToArray();
    }
}
